"""One random test: its files, its world, and how its operator behaves."""

from dataclasses import dataclass, field


@dataclass
class Habits:
    """`answers` has repeat, pause or set-aside, by the number of the prompt that gets it."""

    answers: dict[int, str] = field(default_factory=dict)
    ignores: str | None = None  # the instruction that is never followed
    reaction_s: float = 0.0  # from an upset to the key
    stops_at_s: float | None = None  # Ctrl-C, on the world's clock
    analyses_again: bool = False


@dataclass
class Case:
    """`eut` and `flaw` name what was drawn. `sound` cases are those that ought to pass."""

    procedure: str
    eut: str
    flaw: str | None
    sequence: dict
    bench: dict
    world: dict
    faults: dict[str, float] = field(default_factory=dict)
    habits: Habits = field(default_factory=Habits)
    sound: bool = False

    def __str__(self):
        return f"{self.procedure}, {self.eut} EUT" + (f", {self.flaw}" if self.flaw else "")


@dataclass
class Finding:
    """What an oracle says. `shown` has each reason for which the run must not pass.

    `field_fell_short` is whether some step of an immunity test truly lacked its field.
    """

    shown: list[str]
    truly_fails: bool
    field_fell_short: bool = False
