"""An uncertainty budget in decibels, as a table."""

from collections.abc import Sequence

from labtem.analysis.uncertainty import Contribution, expanded_uncertainty
from labtem.report.model import Table


def budget_table(budget: Sequence[Contribution]) -> Table:
    rows = [
        (line.name, line.distribution, f"±{line.half_width:.2f}", f"{line.standard:.2f}")
        for line in budget
    ]
    rows.append(("Expanded, at k = 2", "", f"±{expanded_uncertainty(budget):.2f}", ""))
    return Table(("Source", "Distribution", "Limit (dB)", "Standard (dB)"), rows, numeric_from=2)
