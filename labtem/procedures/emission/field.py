"""Finds the field at the site from readings at the port, for live runs and saved files alike."""

from copy import copy
from dataclasses import replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from labtem.analysis import limits
from labtem.analysis.emission import Emission, analyse_emission
from labtem.analysis.prediction.predictor import Prediction
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.site import Site, geometry_factors
from labtem.analysis.uncertainty import Contribution, expanded_uncertainty, scheme_errors_db
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.matching import as_if_ideal, without_solved_errors
from labtem.procedures.emission.predicted.cell_term import CellTerm
from labtem.procedures.emission.predicted.site import SitePrediction, why_no_prediction
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.units import Array, to_db

# By limit.field and site.ground_plane: the result's key for that field, and how it is got.
_FIELDS = {
    ("standard", True): (
        "standard_oats_field_dbuv_m",
        "the IEC 61000-4-20 formula, over a ground plane",
    ),
    ("standard", False): (
        "standard_free_space_field_dbuv_m",
        "the IEC 61000-4-20 formula, in free space",
    ),
    ("moments", True): ("oats_field_dbuv_m", "the dipole moments, over a ground plane"),
    ("moments", False): ("peak_field_dbuv_m", "the dipole pattern, in free space"),
    ("predicted", True): ("site_field_dbuv_m", "the prediction, over a ground plane"),
    ("predicted", False): ("site_field_dbuv_m", "the prediction, in free space"),
}
_DIPOLE_MODEL_DB = 0.1  # against NEC-2 on the wire cases


class Edge(Enum):
    """Of the predicted field's interval, with the bench's uncertainty added to either side."""

    LOW = "decides a failure"
    LIKELY = "gives the numbers"
    HIGH = "decides a pass, and which peaks get a final reading"


def check_field_choice(sequence: EmissionSequence, moments: bool, pattern: bool) -> None:
    if sequence.judged_field == "predicted" and (why := why_no_prediction(sequence)):
        raise InputError(f'limit.field is "predicted". {why}')
    possible = moments or (pattern and not sequence.site.ground_plane)
    if sequence.judged_field == "moments" and not possible:
        raise InputError(
            "a verdict from the moments needs tem-6 or gtem-12 with phase, which a VNA reads (in "
            'free space, gtem-24 by an analyser will do); or judge by the "standard" field'
        )


class SiteField(Levels):
    """`scan_dbuv_m` is the field at the sequence's own site, and `key` its name in the result.
    `kind` is that of `limit.field`, and only the predicted kind has an `edge`.
    """

    def __init__(self, stages: dict[str, Stage], sequence: EmissionSequence, bench: Bench) -> None:
        super().__init__(stages, sequence, bench)
        self.site = sequence.the_site
        self.kind, self.edge = sequence.judged_field, Edge.HIGH
        self.prediction = None
        if not why_no_prediction(sequence):
            self.prediction = SitePrediction(stages, sequence, bench.cell, self.is_ambient)
        self.emission = self._analyse(as_if_ideal(self.scan.readings, bench.cell, self.scheme))
        by_moments = self.kind == "moments"
        if sequence.rides and by_moments and getattr(self.emission, self.key) is None:  # unlocked
            unknown: dict[str, Any] = {self.key: np.full(len(self.frequency_hz), np.nan)}
            self.emission = replace(self.emission, **unknown)
        check_field_choice(
            sequence,
            moments=self.emission.phase_deg is not None or sequence.rides,
            pattern=self.emission.peak_field_dbuv_m is not None,
        )

    def as_if(self, kind: str, edge: Edge = Edge.LIKELY) -> "SiteField":
        """The same readings, taken for another kind of field."""
        other = copy(self)
        other.kind, other.edge = kind, edge
        for derived in ("scan_dbuv_m", "noise_dbuv_m", "budget"):
            vars(other).pop(derived, None)
        return other

    @property
    def key(self) -> str:
        return self.key_of(None)[0]

    @cached_property
    def scan_dbuv_m(self) -> Array:
        if self.kind == "predicted":
            return self._edge_of(self.predicted_along(None), self.frequency_hz)
        field: Array = getattr(self.emission, self.key)
        return field

    def predicted_along(self, line: limits.LimitLine | None) -> Prediction:
        """At the rows and the site of a line; with none, the whole scan at the sequence's site."""
        assert self.prediction
        if line is None or self.site_of(line) != self.site_of(None):
            return self.prediction.of_scan(*self.place_of(line), line.rows if line else None)
        return self.predicted_along(None)[line.rows]

    def _edge_of(self, predicted: Prediction, frequency_hz: Array) -> Array:
        if self.edge is Edge.LIKELY:
            return predicted.or_as_read_dbuv_m
        if self.edge is Edge.LOW:
            return predicted.low_dbuv_m - self.bench_uncertainty_db(frequency_hz)
        return predicted.high_dbuv_m + self.bench_uncertainty_db(frequency_hz)

    def bench_uncertainty_db(self, frequency_hz: Array) -> Array:
        """Of the predicted field, at k = 2, with the cell's term wherever that is known."""
        cell_db = self.cell_term.at(frequency_hz) if self.cell_term else 0 * frequency_hz
        return np.hypot(expanded_uncertainty(self._bench_budget), np.nan_to_num(cell_db))

    @property
    def cell_term(self) -> CellTerm | None:
        return self.prediction.cell_term if self.prediction else None

    @property
    def _bench_budget(self) -> list[Contribution]:
        lines = [line.contribution() for line in self.bench.uncertainty]
        return [*lines, *self.bench.cell.e0_budget]

    @property
    def by_interval(self) -> bool:
        return self.kind == "predicted"

    def place_of(self, line: limits.LimitLine | None) -> tuple[Site, bool]:
        distance_m, ground_plane = self.site_of(line)
        return replace(self.site, distance_m=distance_m), ground_plane

    def site_of(self, line: limits.LimitLine | None) -> tuple[float, bool]:
        """The distance, and whether there is a ground plane. A limit's own site comes first."""
        ground_plane = self.sequence.site.ground_plane
        if line is None:
            return self.site.distance_m, ground_plane
        return line.distance_m, ground_plane if line.ground_plane is None else line.ground_plane

    def key_of(self, line: limits.LimitLine | None) -> tuple[str, str]:
        """The name in the result of the kind of field that a line judges, and how it is got."""
        return _FIELDS[self.kind, self.site_of(line)[1]]

    def of(self, readings: Readings, line: limits.LimitLine | None = None) -> Array:
        """The field in dBµV/m at a line's site, from other readings in the same positions."""
        if self.prediction and self.kind == "predicted":
            over_floor = self.edge is Edge.LOW
            predicted = self.prediction.of(readings, *self.place_of(line), over_floor)
            return self._edge_of(predicted, readings.frequency_hz)
        emission = self._analyse(
            as_if_ideal(readings, self.bench.cell, self.scheme), self.site_of(line)[0]
        )
        field = getattr(emission, self.key_of(line)[0])
        return np.full(len(readings.frequency_hz), np.nan) if field is None else np.array(field)

    def along(self, line: limits.LimitLine) -> tuple[Array, Array | None]:
        """The scan's field and the ambient's, at the rows and the site of a line."""
        rows, (distance_m, ground_plane) = line.rows, self.site_of(line)
        emission, noise_dbuv_m = self.emission, self.noise_dbuv_m
        if (distance_m, ground_plane) == self.site_of(None):
            return self.scan_dbuv_m[rows], None if noise_dbuv_m is None else noise_dbuv_m[rows]
        if self.kind == "predicted":
            noise_dbuv_m = None if noise_dbuv_m is None else self._predicted_noise(line)
            return self._edge_of(self.predicted_along(line), self.frequency_hz[rows]), noise_dbuv_m
        # The standard's field differs between sites only by the geometry factor.
        factor: Array | float = 1 / distance_m
        if ground_plane:
            factor = np.maximum(*geometry_factors(self.frequency_hz[rows], self.place_of(line)[0]))
        free_space_dbuv_m = emission.standard_free_space_field_dbuv_m[rows]
        field_dbuv_m = free_space_dbuv_m + to_db(factor * self.site.distance_m)
        if noise_dbuv_m is not None:
            own_dbuv_m = getattr(emission, _FIELDS["standard", self.site_of(None)[1]][0])
            noise_dbuv_m = noise_dbuv_m[rows] + field_dbuv_m - own_dbuv_m[rows]
        if self.kind == "moments":
            field_dbuv_m = self.of(self.scan.readings.select(rows), line)
        return field_dbuv_m, noise_dbuv_m

    def _analyse(self, readings: Readings, distance_m: float | None = None) -> Emission:
        cell = self.bench.cell
        return analyse_emission(
            readings,
            self.scheme,
            cell.e0_vector,
            site=replace(self.site, distance_m=distance_m or self.site.distance_m),
            e0_scale=cell.e0_scale(readings.frequency_hz),
            eut_radius_m=self.sequence.eut.radius_m if self.sequence.site.large_eut else None,
        )

    @cached_property
    def noise_dbuv_m(self) -> Array | None:
        """The field that the ambient scan would stand for."""
        if not self._ambient_everywhere:
            return None
        if self.kind == "predicted":
            return self._predicted_noise(None)
        standard_key, _ = _FIELDS["standard", self.sequence.site.ground_plane]
        noise = without_solved_errors(self._ambient_everywhere, self.bench.cell, self.scheme)
        field: Array = getattr(self._analyse(noise), standard_key)
        return field

    def _predicted_noise(self, line: limits.LimitLine | None) -> Array:
        assert self.prediction and self._ambient_everywhere
        noise = self._ambient_everywhere.select(line.rows) if line else self._ambient_everywhere
        return self._edge_of(self.prediction.of(noise, *self.place_of(line)), noise.frequency_hz)

    @cached_property
    def budget(self) -> list[Contribution]:
        """The bench's budget and the scheme's own error."""
        of_cell = self.cell_term.budget if self.cell_term and self.kind == "predicted" else []
        return [*self._bench_budget, *of_cell, self._own_error()]

    def _own_error(self) -> Contribution:
        if self.kind == "predicted":
            name = "The prediction (half its usual interval; the verdict takes each line's own)"
            return Contribution(name, self.predicted_along(None).usual_width_db / 2, "normal")
        if self.kind == "moments":
            return Contribution("Dipole model", _DIPOLE_MODEL_DB, "normal")
        errors_db = scheme_errors_db(
            self.scheme,
            self.bench.cell.e0_vector,
            self.frequency_hz,
            self.site,
            self.sequence.site.ground_plane,
        )
        low, high = np.percentile(errors_db, [2.5, 97.5])
        spread = f"95 % of errors: {low:+.1f} to {high:+.1f} dB"
        name = f"The scheme with the IEC 61000-4-20 formula ({spread})"
        rms_db = float(np.sqrt(np.mean(errors_db**2)))  # so that the bias counts too
        return Contribution(name, 2 * rms_db, "normal")
