"""The report sections of the transitions."""

import numpy as np

from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section, columns
from labtem.report.plots import line_plot


def sections(result: UntypedResult) -> list[Section]:
    data = result.values
    frequency = data["frequency_hz"]
    table = columns(
        ("Frequency", frequency, "Hz"),
        *((f"VSWR {port}", data[f"vswr_{port}"], ".3f") for port in "ab"),
        *((f"Reflection {port} (°)", data[f"reflection_{port}_deg"], ".1f") for port in "ab"),
        rows=np.unique(np.linspace(0, len(frequency) - 1, 8).round().astype(int)),
        caption="transitions.csv has every frequency; name it as cell.transitions in "
        "the bench file.",
        brief=True,
    )
    curves = {f"Port {port}": data[f"vswr_{port}"] for port in "ab"}
    return [
        Section(
            "Transitions", [table, line_plot("Seen from inside.", frequency, None, "VSWR", curves)]
        )
    ]
