"""The report sections of the survey."""

from labtem.procedures.survey.analyse import SurveyResult
from labtem.report.model import Section, Table, number
from labtem.report.plots import line_plot
from labtem.units import hertz

_SAME_MODE_PERCENT = 10


def sections(result: SurveyResult) -> list[Section]:
    profile = line_plot(
        "By time-domain transform of S11.",
        result.distance_m,
        "Distance from port a (m)",
        "Impedance (Ω)",
        {"": result.impedance_ohm},
    )
    return [_resonances(result), _match(result), Section("Impedance along the cell", [profile])]


def _match(result: SurveyResult) -> Section:
    over = result.frequency_hz / 1e6, "Frequency (MHz)"  # linear, where resonances are even
    match = Section("Match", [line_plot("The worse port.", *over, "VSWR", {"": result.vswr})])
    if (loss := result.insertion_loss_db) is not None:
        match.items.append(line_plot("Port a to port b.", *over, "Insertion loss (dB)", {"": loss}))
    return match


def _resonances(result: SurveyResult) -> Section:
    """Each one found beside the nearest one predicted, and then those predicted and not found."""
    rows: list[tuple[float, list[str]]] = []
    unseen = dict(result.resonances_predicted_hz)
    for found_hz in result.resonances_found_hz:
        prediction = ["–", "–", "–"]
        if unseen:
            mode = min(unseen, key=lambda name: abs(unseen[name] - found_hz))
            apart_percent = 100 * (unseen[mode] / found_hz - 1)
            if abs(apart_percent) < _SAME_MODE_PERCENT:
                predicted = hertz(round(unseen.pop(mode), -5))
                prediction = [mode, predicted, number(apart_percent, "+.1f")]
        rows.append((found_hz, [hertz(found_hz), *prediction]))
    for mode, predicted_hz in unseen.items():
        if predicted_hz <= result.frequency_hz[-1]:
            rows.append((predicted_hz, ["–", mode, hertz(round(predicted_hz, -5)), "–"]))
    if not rows:
        return Section("Resonances", ["None was found or is predicted."])
    table = Table(
        ["Found", "Mode", "Predicted", "Difference (%)"],
        [cells for _, cells in sorted(rows)],
        "An empty, symmetric cell does not excite every mode; an EUT can.",
        brief=True,
    )
    return Section("Resonances", [table])
