"""The report sections of the field verification."""

from labtem.procedures.field_verification.analyse import FieldVerificationResult
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.report.model import Plot, Section, facts
from labtem.report.plots import line_plot
from labtem.units import Array


def sections(result: FieldVerificationResult, sequence: FieldVerificationSequence) -> list[Section]:
    frequency, criteria = result.frequency_hz, sequence.criteria
    worst = {
        "Grid": f"{len(result.grid_m)} points at {len(frequency)} frequencies",
        "Fine steps": f"{len(result.added_hz)} of them, where the solved cell has bumps"
        if result.added_hz
        else "",
        "Largest deviation": f"{result.deviation_db.max():.2f} dB (under {criteria.deviation:g} "
        "dB is wanted)",
        "Largest secondary": f"{result.secondary_db.max():.1f} dB ({criteria.secondary:g} "
        "dB is allowed)",
        "e0": f"{result.e0.min():.2f} to {result.e0.max():.2f} √Ω/m",
    }
    share = f"met at {100 * criteria.share_of_points:g} % of the points"

    def plot(caption: str, label: str, values: Array, *limits: float) -> Plot:
        return line_plot(caption, frequency, None, label, {"": values}, limits)

    deviation = plot(
        "Of the primary field over the grid.",
        "Standard deviation (dB)",
        result.deviation_db,
        criteria.deviation,
    )
    secondary = plot(
        f"Against the primary field, {share}.",
        "Secondary (dB)",
        result.secondary_db,
        criteria.secondary,
    )
    e0 = plot("The mean over the grid, as in e0.csv.", "e0 (√Ω/m)", result.e0)
    power = plot(
        f"For {result.field_v_m:g} V/m, {share}, as in forward-power.csv.",
        "Forward power (dBm)",
        result.forward_power_dbm,
    )
    return [
        Section("Uniformity", [facts(worst, brief=True), deviation, secondary]),
        Section("Calibration", [e0, power]),
    ]
