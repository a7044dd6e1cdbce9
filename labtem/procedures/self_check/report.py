"""The report sections of a self-check night."""

from typing import Any

from labtem.procedures.self_check.analyse import SelfCheckResult
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.report.model import Section
from labtem.report.plots import line_plot


def sections(result: SelfCheckResult, sequence: SelfCheckSequence) -> list[Section]:
    def by_position(values: Any) -> dict[str, Any]:
        return {f"Position {n}": row for n, row in zip(result.positions, values, strict=True)}

    frequency, tolerance = result.frequency_hz, sequence.tolerances.level
    levels = by_position(result.level_dbm) | {"Noise floor": result.floor_dbm}
    lines = Section(
        "Lines", [line_plot("At the cell's port.", frequency, None, "Level (dBm)", levels)]
    )
    if result.deviation_db is not None:
        deviations, limits = by_position(result.deviation_db), (-tolerance, tolerance)
        lines.items.insert(
            0,
            line_plot("From the reference.", frequency, None, "Deviation (dB)", deviations, limits),
        )
    return [lines]
