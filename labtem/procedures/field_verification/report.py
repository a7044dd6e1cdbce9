"""The report sections of the field verification."""

from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section, facts
from labtem.report.plots import line_plot


def sections(result: UntypedResult) -> list[Section]:
    data, criteria = result.values, result.detail
    frequency = data["frequency_hz"]
    worst = {
        "Grid": f"{len(data['grid_m'])} points at {len(frequency)} frequencies",
        "Largest deviation": f"{data['deviation_db'].max():.2f} dB (under {criteria.deviation:g} "
        "dB is wanted)",
        "Largest secondary": f"{data['secondary_db'].max():.1f} dB ({criteria.secondary:g} "
        "dB is allowed)",
        "e0": f"{data['e0'].min():.2f} to {data['e0'].max():.2f} √Ω/m",
    }
    share = f"met at {100 * criteria.share_of_points:g} % of the points"
    plots = [
        line_plot(caption, frequency, None, label, {"": data[key]}, limits)
        for caption, label, key, limits in (
            (
                "Of the primary field over the grid.",
                "Standard deviation (dB)",
                "deviation_db",
                (criteria.deviation,),
            ),
            (
                f"Against the primary field, {share}.",
                "Secondary (dB)",
                "secondary_db",
                (criteria.secondary,),
            ),
            ("The mean over the grid, as in e0.csv.", "e0 (√Ω/m)", "e0", ()),
            (
                f"For {data['field_v_m']:g} V/m, {share}, as in forward-power.csv.",
                "Forward power (dBm)",
                "forward_power_dbm",
                (),
            ),
        )
    ]
    return [
        Section("Uniformity", [facts(worst, brief=True), *plots[:2]]),
        Section("Calibration", [*plots[2:]]),
    ]
