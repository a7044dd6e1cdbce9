"""How exposures, upsets that were found later, and the operator's notes lie in a run."""

from dataclasses import dataclass

import numpy as np

from labtem.procedures.immunity.sequence import OVER_RANGE
from labtem.runner.operator import UpsetNote
from labtem.store.reading import Measurement, Reading
from labtem.store.run import Run

EXPOSURE = "exposure"
_LATER_UPSET = "later-upset"
_NOTE = "upset-note"


@dataclass(frozen=True)
class Dwell:
    """An exposure, with all that was learnt of it afterwards."""

    reading: Reading
    later: tuple[Reading, ...] = ()
    note: UpsetNote = UpsetNote()  # noqa: RUF009

    @property
    def upset_at_once(self) -> bool:
        return bool(np.any(self.reading.arrays.get("upset", False)))

    @property
    def upset(self) -> bool:
        return self.upset_at_once or bool(self.later)

    @property
    def frequency_hz(self) -> float:
        return float(self.reading.arrays["frequency_hz"][0])

    @property
    def below_db(self) -> float:
        """How far under the sequence's field it was meant to be."""
        return float(self.reading.key.variant)

    @property
    def levelled(self) -> bool:
        """One that was cut short may hold no reading of its field."""
        return "generator_dbm" in self.reading.arrays


def shown(monitor_value: float) -> str:
    return f"{monitor_value:g}" if abs(monitor_value) < OVER_RANGE else "over range"


def _evidence(run: Run, stage: str) -> list[Reading]:
    return sorted([*run.readings(stage), *run.replaced(stage)], key=lambda reading: reading.id)


def dwells(run: Run) -> list[Dwell]:
    """Every exposure that nobody set aside, oldest first, even if it was taken again."""
    later: dict[int, list[Reading]] = {}
    for found in _evidence(run, _LATER_UPSET):
        later.setdefault(found.settings["exposure"], []).append(found)
    notes = {n["exposure"]: UpsetNote(n["text"], n["criterion"]) for n in run.events(_NOTE)}
    return [
        Dwell(reading, tuple(later.get(reading.id, ())), notes.get(reading.id, UpsetNote()))
        for reading in _evidence(run, EXPOSURE)
    ]


def add_later_upset(run: Run, monitor_value: float | None = None) -> int | None:
    """Lays an upset to the last exposure. Returns its number, or None if there is none."""
    numbers = [entry.id for entry in run.index() if entry.key.stage == EXPOSURE]
    if not numbers or numbers[-1] in run.reasons_set_aside():
        return None
    exposure = run.reading(numbers[-1])
    arrays = {"frequency_hz": exposure.arrays["frequency_hz"], "upset": np.ones(1)}
    if monitor_value is not None:
        arrays["monitor"] = np.array([monitor_value])
    key = exposure.key._replace(stage=_LATER_UPSET)
    run.add(key, exposure.pose, Measurement(arrays, {"exposure": exposure.id}))
    return exposure.id


def add_note(run: Run, exposure: int, note: UpsetNote) -> None:
    if note.text or note.criterion:
        run.note(_NOTE, {"exposure": exposure, "text": note.text, "criterion": note.criterion})
