"""How exposures, upsets that were found later, and the operator's notes lie in a run."""

from dataclasses import dataclass

import numpy as np

from labtem.runner.operator import UpsetNote
from labtem.store.reading import Measurement, Reading
from labtem.store.run import Run

EXPOSURE = "exposure"
LATER_UPSET = "later-upset"
_MONITOR_LOST = "monitor-lost"
_NOTE = "upset-note"


@dataclass(frozen=True)
class Dwell:
    """An exposure, with all that was learnt of it afterwards."""

    reading: Reading
    later: tuple[Reading, ...] = ()
    note: UpsetNote = UpsetNote()  # noqa: RUF009
    lost: tuple[Reading, ...] = ()  # each has the `cause` of a monitor's giving no answer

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


def _evidence(run: Run, stage: str) -> list[Reading]:
    return sorted([*run.readings(stage), *run.replaced(stage)], key=lambda reading: reading.id)


def _by_exposure(run: Run, stage: str) -> dict[int, tuple[Reading, ...]]:
    found: dict[int, tuple[Reading, ...]] = {}
    for reading in _evidence(run, stage):
        exposure = reading.settings["exposure"]
        found[exposure] = (*found.get(exposure, ()), reading)
    return found


def dwells(run: Run) -> list[Dwell]:
    """Every exposure that nobody set aside, oldest first, even if it was taken again."""
    later, lost = _by_exposure(run, LATER_UPSET), _by_exposure(run, _MONITOR_LOST)
    notes = {n["exposure"]: UpsetNote(n["text"], n["criterion"]) for n in run.events(_NOTE)}
    return [
        Dwell(
            reading,
            later.get(reading.id, ()),
            notes.get(reading.id, UpsetNote()),
            lost.get(reading.id, ()),
        )
        for reading in _evidence(run, EXPOSURE)
    ]


def _last_exposure(run: Run) -> Reading | None:
    numbers = [entry.id for entry in run.index() if entry.key.stage == EXPOSURE]
    if not numbers or numbers[-1] in run.reasons_set_aside():
        return None
    return run.reading(numbers[-1])


def add_monitor_lost(run: Run, cause: str) -> int | None:
    """Lays it to the last exposure. Returns the new reading's number, or None if there is none."""
    if not (exposure := _last_exposure(run)):
        return None
    lost = Measurement(
        {"frequency_hz": exposure.arrays["frequency_hz"]}, {"exposure": exposure.id, "cause": cause}
    )
    return run.add(exposure.key._replace(stage=_MONITOR_LOST), exposure.pose, lost)


def add_later_upset(run: Run, monitor_value: float | None = None) -> int | None:
    """Lays an upset to the last exposure. Returns its number, or None if there is none."""
    if not (exposure := _last_exposure(run)):
        return None
    arrays = {"frequency_hz": exposure.arrays["frequency_hz"], "upset": np.ones(1)}
    if monitor_value is not None:
        arrays["monitor"] = np.array([monitor_value])
    key = exposure.key._replace(stage=LATER_UPSET)
    run.add(key, exposure.pose, Measurement(arrays, {"exposure": exposure.id}))
    return exposure.id


def add_note(run: Run, exposure: int, note: UpsetNote) -> None:
    if note.text or note.criterion:
        run.note(_NOTE, {"exposure": exposure, "text": note.text, "criterion": note.criterion})
