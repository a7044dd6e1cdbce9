"""The report sections of the phase study."""

import numpy as np

from labtem.procedures.phase_study.analyse import PhaseStudyResult
from labtem.report.model import Section, facts, number
from labtem.report.plots import line_plot


def sections(result: PhaseStudyResult) -> list[Section]:
    phase, label = result.phase_deg, "Phase of the second generator (°)"
    curves = {"iec-3": result.iec3_power_dbm, result.scheme: result.radiated_power_dbm}
    swings = facts(
        {f"Swing of {name}": f"{np.ptp(power):.2f} dB" for name, power in curves.items()}, True
    )
    plot = line_plot(
        f"At {number(result.frequency_hz[0], 'Hz')}.", phase, label, "Radiated power (dBm)", curves
    )
    found = [Section("Power against phase", [swings, plot])]
    if (error := result.vna_phase_error_deg) is not None:
        found.append(
            Section(
                "VNA phase", [line_plot("Read less set.", phase, label, "Error (°)", {"": error})]
            )
        )
    return found
