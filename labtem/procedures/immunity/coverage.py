"""What an immunity verdict covers, in words."""

from collections.abc import Collection

import numpy as np

from labtem.procedures.immunity.analyse import Achieved, ImmunityResult
from labtem.procedures.immunity.sequence import ImmunitySequence, Monitor
from labtem.units import from_db, hertz

_STANDARD_STEP = 0.01  # IEC 61000-4-3 and -4-20
_STANDARD_DWELL_S = 0.5
_ROUNDING = 1e-4
_NOTABLE_DISAGREEMENT_DB = 0.5
_UNSEEN = {
    "gain": "that any power was sent",
    "compression": "compression",
    "reflection": "the reflection",
    "modulation": "the modulation, beyond the generator's settings",
    "field held": "that the field held to the end of each dwell",
}
_OPEN_CIRCUIT_OHM = 1e8  # the top of a bench meter's range


def level_in_words(sequence: ImmunitySequence) -> str:
    if sequence.carrier_v_m == sequence.field:
        return f"{sequence.field:g} V/m"
    return f"{sequence.field:g} V/m at the crests (a carrier of {sequence.carrier_v_m:.3g} V/m)"


def power_name(levelled_by: str) -> str:
    names = {"meters": "Forward power", "analyser": "Far-port power"}
    return names.get(levelled_by, "Calculated power")


def levelling_scope(found: ImmunityResult) -> list[str]:
    sentences = [
        f"The field was {found.gauge.source}. It is uncertain by "
        f"±{found.field_uncertainty_db:.1f} dB (k = 2)."
    ]
    if found.unchecked:
        unseen = "; ".join(_UNSEEN[name] for name in found.unchecked)
        sentences.append(f"Not checked, since nothing read it: {unseen}.")
    return sentences


def crests_scope(sequence: ImmunitySequence, unchecked: Collection[str]) -> list[str]:
    """A carrier at its level says nothing of the 5.1 dB above it."""
    has_room = sequence.saturation_check or sequence.calibration
    if has_room or not sequence.modulation.depth or "modulation" not in unchecked:
        return []
    return [
        "An amplifier that clipped AM's crests would not have shown; with a probe or the "
        "analyser, saturation_check = true tries that."
    ]


def claim(sequence: ImmunitySequence, calculated: bool = False) -> str:
    listed_hz, positions = sequence.listed_hz, len(sequence.positions)
    steps = len(listed_hz) * positions
    span = f"from {hertz(listed_hz[0])} to {hertz(listed_hz[-1])}"
    level = ("a calculated " if calculated else "") + level_in_words(sequence)
    return (
        f"The EUT withstood {level} at all {steps} steps, "
        f"{span if len(listed_hz) > 1 else f'at {hertz(listed_hz[0])} only'}, "
        f"in {positions} {'positions' if positions > 1 else 'position'}."
    )


def scope(sequence: ImmunitySequence, shortest_upset_s: float | None) -> list[str]:
    sentences = [_exposure(sequence), _steps(sequence)]
    if sequence.monitor is None:
        sentences.append("The operator watched the EUT.")
    else:
        sentences += [_looks(shortest_upset_s), _window(sequence.monitor)]
    return [sentence for sentence in sentences if sentence]


def table_scope(counting: list[Achieved]) -> list[str]:
    """A shortfall is told before any surplus, since it could hide a failure."""
    full = [one for one in counting if one.dwell.below_db == 0]
    apart = [one for one in full if abs(one.by_e0_db) > _NOTABLE_DISAGREEMENT_DB]
    if not apart:
        return []
    short = [one for one in apart if one.by_e0_db < 0]
    worst = max(short or apart, key=lambda one: abs(one.by_e0_db))
    return [
        f"The field is by the forward-power table. The meters and e0 disagree at {len(apart)} of "
        f"{len(full)} steps, and give {worst.field_v_m * from_db(worst.by_e0_db):.3g} V/m "
        f"({worst.by_e0_db:+.1f} dB) at {hertz(worst.dwell.frequency_hz)}."
    ]


def _exposure(sequence: ImmunitySequence) -> str:
    short = ", under IEC 61000-4-20's 0.5 s" if sequence.dwell < _STANDARD_DWELL_S else ""
    return f"Each dwell was {sequence.dwell:g} s{short}, with {sequence.modulation}."


def _steps(sequence: ImmunitySequence) -> str:
    listed_hz = sequence.listed_hz
    if len(listed_hz) == 1:
        return ""
    ratios = np.diff(listed_hz) / listed_hz[:-1]
    widest = int(ratios.argmax())
    size = f"Steps were up to {100 * ratios[widest]:.3g} %"
    if ratios[widest] <= _STANDARD_STEP + _ROUNDING:
        return f"{size}."
    return (
        f"{size}, coarser than IEC 61000-4-20's 1 %: nothing was tried between "
        f"{hertz(listed_hz[widest])} and {hertz(listed_hz[widest + 1])}."
    )


def _looks(shortest_upset_s: float | None) -> str:
    if shortest_upset_s is None:
        return ""
    return f"The monitor could miss an upset shorter than {1e3 * shortest_upset_s:.4g} ms."


def _window(monitor: Monitor) -> str:
    if monitor.is_heartbeat and not monitor.expect:
        return "Any line counted as a heartbeat, even a garbled one or that of a restart."
    if monitor.is_heartbeat or not monitor.accepts(0):
        return ""
    lowest, highest = monitor.window
    window = f"The monitor's window, {lowest:g} to {highest:g},"
    if monitor.function != "ohms":
        return f"{window} is so wide that a dead or unplugged EUT, reading 0, would not trip it."
    if highest >= _OPEN_CIRCUIT_OHM:
        return f"{window} is so wide that only an over-range reading would trip it."
    return ""
