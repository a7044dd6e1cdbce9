"""The report sections of the transitions."""

import numpy as np

from labtem.procedures.transitions.analyse import TransitionsResult
from labtem.report.model import Section, columns
from labtem.report.plots import line_plot


def sections(result: TransitionsResult) -> list[Section]:
    frequency = result.frequency_hz
    table = columns(
        ("Frequency", frequency, "Hz"),
        ("VSWR a", result.vswr_a, ".3f"),
        ("VSWR b", result.vswr_b, ".3f"),
        ("Reflection a (°)", result.reflection_a_deg, ".1f"),
        ("Reflection b (°)", result.reflection_b_deg, ".1f"),
        rows=np.unique(np.linspace(0, len(frequency) - 1, 8).round().astype(int)),
        caption="transitions.csv has every frequency; name it as cell.transitions in "
        "the bench file.",
        brief=True,
    )
    curves = {"Port a": result.vswr_a, "Port b": result.vswr_b}
    plot = line_plot("Seen from inside.", frequency, None, "VSWR", curves)
    return [Section("Transitions", [table, plot])]
