"""What an emission test gives."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labtem.analysis.coverage import Coverage, Ranges
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.field import SiteField
from labtem.procedures.result import GROUP, REPORT_ONLY, WHEN_FOUND, Columns, Result
from labtem.units import Array

_COMPONENTS = {
    "electric_moment": ("x", "y", "z"),
    "magnetic_moment": ("x", "y", "z"),
    "phase_deg": ("ex", "ey", "ez", "mx", "my", "mz"),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """The field against a limit. Arrays have one value a frequency: the worst detector's."""

    field_dbuv_m: Array
    """With final readings in place of their peaks."""
    limit_dbuv_m: Array
    """NaN where the limit has no value."""
    margin_db: Array
    """The limit less the field, so it is negative over the limit. NaN at an ambient."""
    noise_field_dbuv_m: Array | None
    """From the ambient scan, if there is one."""
    limit: str
    """The limit's title."""
    verdict_field: str
    """Which of the result's fields was judged."""
    distance_m: float
    """Of the result's other fields, and of every band unless the limit gives one its own."""
    limit_distance_m: Array
    """Where the field is judged at each frequency."""
    finals: list[dict[str, Any]]
    """Every final reading, with the fields of `finals.FinalResult`."""
    coverage: Coverage = field(metadata=GROUP)
    accepted_ambients_hz: Ranges
    """The ranges that are not judged, since the sequence accepts the ambients there."""
    expanded_uncertainty_db: float
    """Of the field, at k = 2."""


@dataclass(frozen=True, kw_only=True, eq=False)
class EmissionResult(Result):
    """Frequency is the first axis of every array. What the scheme cannot give is None."""

    frequency_hz: Array
    radiated_power_dbm: Array
    """The true power."""
    standard_power_dbm: Array
    """By the printed formula, which gives half of it."""
    standard_free_space_field_dbuv_m: Array
    """By the standard's formula."""
    standard_oats_field_dbuv_m: Array
    """The same over a ground plane."""
    electric_moment: Array | None
    """RMS magnitudes along x′, y′, z′, in A·m."""
    magnetic_moment: Array | None
    """The same in A·m²."""
    phase_deg: Array | None
    """Of the electric three, and then the magnetic three."""
    fit_residual: Array | None
    """‖model − readings‖/‖readings‖, on waves."""
    peak_field_dbuv_m: Array | None
    """The pattern's highest field in free space."""
    oats_field_dbuv_m: Array | None
    """The moments' highest field over a ground plane."""
    site_field_dbuv_m: Array | None
    """The predicted highest field at the site; −100 where there is only noise."""
    site_field_low_dbuv_m: Array | None
    """The lower edge of its 95 % interval, for an ideal cell."""
    site_field_high_dbuv_m: Array | None
    """The upper edge."""
    cell_uncertainty_db: Array | None = field(default=None, metadata=WHEN_FOUND)
    """What the real cell adds to either side of that, at 95 %. NaN where it is not known."""
    site_angle_deg: Array | None
    """Of the turntable: anticlockwise from above, 0 with the EUT's front toward the antenna."""
    site_height_m: Array | None
    """Of the antenna, over a ground plane."""
    site_elevation_deg: Array | None
    """Of the antenna, in free space."""
    site_polarisation_deg: Array | None
    """0 for horizontal and 90 for vertical."""
    site_field_note: str
    """What the prediction assumes, or how to get one."""
    solved_fields_note: str | None = field(default=None, metadata=WHEN_FOUND)
    """Where a solution's fields stood in for the ideal ones, and where they could not."""
    misplaced_positions: tuple[int, ...] | None = field(metadata=WHEN_FOUND)
    offset_m: tuple[float | None, ...] | None = field(metadata=WHEN_FOUND)
    """How far the source seems to be off the turning centre."""
    drift_db: float | None = field(metadata=WHEN_FOUND)
    """Of position 1, from start to end."""
    riding_lines: list[dict[str, Any]] | None = field(default=None, metadata=WHEN_FOUND)
    """How far each line's phase holds, against a reference antenna."""
    harmonic_families: list[dict[str, Any]]
    """The clocks behind the swept lines, with the fields of `families.Family`."""
    ambients_hz: list[float]
    """The lines that are there with the EUT off."""
    comparison: Comparison | None = field(metadata=GROUP)
    site_field: SiteField = field(metadata=REPORT_ONLY)
    assessment: Assessment[SiteField] = field(metadata=REPORT_ONLY)
    """Of the judged field's likely value."""
    bounds: tuple[Assessment[SiteField], Assessment[SiteField]] | None = field(metadata=REPORT_ONLY)
    """Of the low and the high edge, where the predicted field is judged."""

    def table(self) -> Columns:
        columns = {}
        for name, values in super().table().items():
            if values.ndim == 1:
                columns[name] = values
            else:
                parts = zip(_COMPONENTS[name], np.transpose(values), strict=True)
                columns |= {f"{name}_{part}": column for part, column in parts}
        return columns
