"""The report sections of the probe calibration."""

import numpy as np

from labtem.procedures.probe_calibration.analyse import ProbeCalibrationResult
from labtem.report.model import Section, Table, columns, facts, number
from labtem.report.plots import line_plot


def sections(result: ProbeCalibrationResult) -> list[Section]:
    frequency = result.frequency_hz
    factors = {f"{axis} axis": values for axis, values in result.factors_db.items()}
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
    at = f"At {number(result.reference_frequency_hz, 'Hz')}"
    if len(result.linearity_db):
        found.append(
            Section(
                "Linearity",
                [
                    columns(
                        ("Field (V/m)", result.linearity_field_v_m, ".2f"),
                        ("Deviation (dB)", result.linearity_db, "+.2f"),
                        caption=f"{at}, against the response at the calibration field.",
                    )
                ],
            )
        )
    if len(result.isotropy_db):
        curves = {"As read": result.isotropy_db, "With the factors": result.corrected_isotropy_db}
        spread = " and ".join(
            f"±{np.ptp(values) / 2:.2f} dB {name.lower()}" for name, values in curves.items()
        )
        plot = line_plot(
            f"{at}: {spread}.",
            result.isotropy_angle_deg,
            "Rotator (°)",
            "Reading over field (dB)",
            curves,
        )
        found.append(Section("Isotropy", [plot]))
    rows = [
        [
            line.name,
            number(100 * line.half_width, ".1f"),
            f"{line.sensitivity:.2g}",
            number(100 * line.standard),
        ]
        for line in result.budget
    ]
    budget = Table(["Contribution", "± (%)", "Sensitivity", "Standard (%)"], rows, numeric_from=1)
    totals = {
        "Worst case (TN 1319)": f"±{result.worst_case_percent:.1f} %, "
        f"{result.worst_case_db:.1f} dB",
        "GUM, k = 2": f"±{result.expanded_uncertainty_percent:.1f} %, "
        f"{result.expanded_uncertainty_db:.1f} dB",
    }
    summed = facts(totals, brief=True)
    if result.expanded_uncertainty_percent > result.worst_case_percent:
        summed.caption = "One bounded line outweighs the rest, so k = 2 overstates the whole."
    return [*found, Section("Uncertainty of the field", [budget, summed])]
