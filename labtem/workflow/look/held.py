"""The raw traces that a look keeps. Each is a sweep in one or more parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from labtem.errors import InputError
from labtem.procedures.looks import FROZEN, HOLD, LAST
from labtem.store.reading import Reading

Sweep = Sequence[Reading]


@dataclass(frozen=True)
class SweepsHeld:
    last: Sweep = ()
    hold: Sweep = ()
    frozen: Sweep = ()

    @property
    def readings(self) -> list[Reading]:
        return [*self.last, *self.hold, *self.frozen]

    @property
    def count(self) -> int:
        """Of the sweeps in the max-hold."""
        return int(self.hold[0].settings["sweeps_held"]) if self.hold else 0

    @property
    def overloaded(self) -> bool:
        return any(part.settings["overloaded"] for part in self.readings)

    def after(self, sweep: Sweep) -> Self:
        earlier: Sequence[Reading | None] = self.hold or [None] * len(sweep)
        hold = [_held(new, old) for new, old in zip(sweep, earlier, strict=True)]
        return replace(self, last=sweep, hold=hold)

    def without_hold(self) -> Self:
        """The next sweep starts it anew."""
        return replace(self, hold=())

    def with_frozen(self, stage: str | None) -> Self:
        if stage is None:
            return replace(self, frozen=())
        if not (sweep := {LAST: self.last, HOLD: self.hold or self.last}.get(stage)):
            raise InputError("there is no such trace to freeze yet")
        return replace(self, frozen=[_in_stage(part, FROZEN) for part in sweep])


def _in_stage(part: Reading, stage: str) -> Reading:
    return replace(part, key=part.key._replace(stage=stage))


def _held(new: Reading, old: Reading | None) -> Reading:
    """As an analyser's own max-hold, with the most attenuation that any sweep of it needed."""
    old_settings = old.settings if old else {"sweeps_held": 0, "overloaded": False}
    level_dbm = np.maximum(new.arrays["level_dbm"], (old or new).arrays["level_dbm"])
    settings = new.settings | {
        "sweeps_held": old_settings["sweeps_held"] + 1,
        "overloaded": old_settings["overloaded"] or new.settings["overloaded"],
        "attenuation_db": max(one.settings.get("attenuation_db", 0) for one in (new, old or new)),
    }
    arrays = {"frequency_hz": new.arrays["frequency_hz"], "level_dbm": level_dbm}
    return replace(_in_stage(new, HOLD), arrays=arrays, settings=settings)
