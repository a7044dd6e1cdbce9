"""The report sections of the probe calibration."""

import numpy as np

from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section, Table, columns, facts, number
from labtem.report.plots import line_plot


def sections(result: UntypedResult) -> list[Section]:
    data = result.values
    frequency = data["frequency_hz"]
    factors = {f"{axis} axis": data[f"factor_{axis}_db"] for axis in "xyz"}
    table = columns(
        ("Frequency", frequency, "Hz"),
        *((f"{name} (dB)", values, "+.2f") for name, values in factors.items()),
        caption="Add these to the probe's reading. probe-factors.csv holds them for "
        "other sequences.",
        brief=True,
    )
    found = [
        Section("Factors", [table, line_plot("By axis.", frequency, None, "Factor (dB)", factors)])
    ]
    at = f"At {number(data['reference_frequency_hz'], 'Hz')}"
    if len(data["linearity_db"]):
        found.append(Section("Linearity", [columns(
            ("Field (V/m)", data["linearity_field_v_m"], ".2f"),
            ("Deviation (dB)", data["linearity_db"], "+.2f"),
            caption=f"{at}, against the response at the calibration field.",
        )]))  # fmt: skip
    if len(data["isotropy_db"]):
        curves = {"As read": data["isotropy_db"], "With the factors": data["corrected_isotropy_db"]}
        spread = " and ".join(
            f"±{np.ptp(values) / 2:.2f} dB {name.lower()}" for name, values in curves.items()
        )
        plot = line_plot(
            f"{at}: {spread}.",
            data["isotropy_angle_deg"],
            "Rotator (°)",
            "Reading over field (dB)",
            curves,
        )
        found.append(Section("Isotropy", [plot]))
    rows = [
        [
            line.name,
            number(100 * line.half_width, ".1f"),
            f"{line.sensitivity:g}",
            number(100 * line.standard),
        ]
        for line in result.detail
    ]
    budget = Table(["Contribution", "± (%)", "Sensitivity", "Standard (%)"], rows, numeric_from=1)
    totals = {
        title: f"±{data[f'{name}_percent']:.1f} %, {data[f'{name}_db']:.1f} dB"
        for title, name in (
            ("Worst case (TN 1319)", "worst_case"),
            ("GUM, k = 2", "expanded_uncertainty"),
        )
    }
    return [*found, Section("Uncertainty of the field", [budget, facts(totals, brief=True)])]
