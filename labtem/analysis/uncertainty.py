"""Uncertainty budgets: the GUM's, the worst case of TN 1319, and a scheme's own error."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.emission import analyse_emission
from labtem.analysis.field_factor import field_direction
from labtem.analysis.pattern import peak_field
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import Scheme, coherence
from labtem.analysis.site import Site, ground_plane_field
from labtem.units import Array, from_db, to_dbuv_m

# From a stated half-width to a standard uncertainty; "normal" is stated at k = 2.
DIVISORS = {"normal": 2.0, "rectangular": 3**0.5, "triangular": 6**0.5, "u-shaped": 2**0.5}
COVERAGE_FACTOR = 2.0
_TRIAL_SOURCES = 2000


@dataclass(frozen=True)
class Contribution:
    """One line of a budget. `half_width` is in the budget's unit, dB or a fraction."""

    name: str
    half_width: float
    distribution: str = "rectangular"
    sensitivity: float = 1.0

    @property
    def standard(self) -> float:
        return abs(self.sensitivity) * self.half_width / DIVISORS[self.distribution]


def share(name: str, half_width_db: float, distribution: str = "rectangular") -> Contribution:
    """A line that is stated in dB, as a fraction of the field."""
    return Contribution(name, float(from_db(half_width_db)) - 1, distribution)


def expanded_uncertainty(budget: Iterable[Contribution]) -> float:
    """The root sum of squares of uncorrelated contributions, at k = 2 (GUM, 5.1.2 and 6.2.1)."""
    return COVERAGE_FACTOR * float(np.linalg.norm([item.standard for item in budget]))


def worst_case(budget: Iterable[Contribution]) -> float:
    """The plain sum (TN 1319, equation 5)."""
    return sum(abs(item.sensitivity) * item.half_width for item in budget)


def standard_field_budget(
    power: float, impedance: float, distance: float, uniformity: float
) -> list[Contribution]:
    """Fractional errors of E = √(P·R)/d (TN 1319, section 7)."""
    return [
        Contribution("Net power", power, sensitivity=0.5),
        Contribution("Cell impedance", impedance, sensitivity=0.5),
        Contribution("Septum distance", distance),
        Contribution("Field uniformity", uniformity),
    ]


def scheme_errors_db(
    scheme: Scheme, e0: ArrayLike, frequency_hz: Array, site: Site, ground_plane: bool
) -> Array:
    """The standard's field less the true one, for seeded random dipole sources.

    The sources have independent complex Gaussian components, electric and magnetic alike in
    radiated power, and are spread over the given frequencies.
    """
    random = np.random.default_rng(0)
    source = random.normal(size=(_TRIAL_SOURCES, 12)).view(complex) * scheme.columns
    frequency = np.quantile(frequency_hz, np.linspace(0, 1, _TRIAL_SOURCES), method="nearest")
    direction, size = field_direction(e0)
    waves = (size * source @ scheme.rows(direction).T).reshape(len(source), len(scheme), -1)
    levels = Readings.from_waves(frequency, waves, scheme.channels).level_dbm
    found = analyse_emission(
        Readings(frequency, levels, None, scheme.channels), scheme, e0, site=site
    )
    if ground_plane:
        true = ground_plane_field(frequency, source, site)
        return found.standard_oats_field_dbuv_m - to_dbuv_m(true)
    true = peak_field(frequency, coherence(source), site.distance_m)
    return found.standard_free_space_field_dbuv_m - to_dbuv_m(true)
