"""The report sections of the survey."""

from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section, Table, number
from labtem.report.plots import line_plot
from labtem.units import hertz


def sections(result: UntypedResult) -> list[Section]:
    data = result.values
    frequency, predicted = data["frequency_hz"], data["resonances_predicted_hz"]
    over = frequency / 1e6, "Frequency (MHz)"  # on a linear axis, where resonances are even
    match = Section("Match", [line_plot("The worse port.", *over, "VSWR", {"": data["vswr"]})])
    if (loss := data["insertion_loss_db"]) is not None:
        match.items.append(line_plot("Port a to port b.", *over, "Insertion loss (dB)", {"": loss}))
    profile = line_plot(
        "By time-domain transform of S11.", data["distance_m"], "Distance from port a (m)",
        "Impedance (Ω)", {"": data["impedance_ohm"]},
    )  # fmt: skip
    rows, unseen = [], dict(predicted)
    for found in data["resonances_found_hz"]:
        name = min(unseen, key=lambda mode: abs(unseen[mode] - found), default=None)
        if name and abs(apart := 100 * (unseen[name] / found - 1)) < 10:
            rows.append(
                (
                    found,
                    [hertz(found), name, hertz(round(unseen.pop(name), -5)), number(apart, "+.1f")],
                )
            )
        else:
            rows.append((found, [hertz(found), "–", "–", "–"]))
    rows += [
        (f, ["–", name, hertz(round(f, -5)), "–"])
        for name, f in unseen.items()
        if f <= frequency[-1]
    ]
    table = Table(
        ["Found", "Mode", "Predicted", "Difference (%)"], [row for _, row in sorted(rows)],
        "An empty, symmetric cell does not excite every mode; an EUT can.", brief=True,
    )  # fmt: skip
    resonances = Section("Resonances", [table if rows else "None was found or is predicted."])
    return [resonances, match, Section("Impedance along the cell", [profile])]
