"""The states of a generator that can change a level or a frequency."""

from dataclasses import dataclass, replace

from labtem_drivers.owned import Owned


@dataclass(frozen=True)
class State(Owned):
    """`also` has other replies that will do."""

    also: tuple[str, ...] = ()

    def is_met_by(self, reply: str) -> bool:
        words = (self.wanted, *self.also)
        return any(Owned.is_met_by(replace(self, wanted=word), reply) for word in words)


def optional(name: str, header: str, wanted: str, *also: str) -> State:
    return State(name, header, wanted, also=also, optional=True)


# Each is an option on some model.
MODULATIONS = (
    optional("AM", "AM:STAT", "OFF"),
    optional("FM", "FM:STAT", "OFF"),
    optional("phase modulation", "PM:STAT", "OFF"),
    optional("pulse modulation", "PULM:STAT", "OFF"),
)
LEVEL_UNIT = State("level unit", "UNIT:POW", "DBM")
FREQUENCY_MODE = State("frequency mode", "SOUR:FREQ:MODE", "CW", also=("FIX",))
LEVEL_OFFSET = State("level offset", "POW:OFFS", "0")
