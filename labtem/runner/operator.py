"""Who does what the motors cannot, and who is told how the run is going."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Protocol

from labtem.errors import BenchFault, InputError
from labtem.runner.preview import Previewer
from labtem.runner.steps import Step
from labtem.runner.stopping import StopRequest
from labtem.store.reading import Key, Measurement, Reading
from labtem_drivers import Driver, DriverError


@dataclass(frozen=True)
class SetAside:
    """Take the readings since the last prompt again, and let the earlier ones count for nothing."""

    reason: str

    def __post_init__(self) -> None:
        if not self.reason.strip():
            raise InputError("a reading is set aside only with a reason")


Answer = Literal["continue", "repeat", "pause"] | SetAside
RfState = Literal["off", "on", "unknown"]


@dataclass(frozen=True)
class UpsetNote:
    """What the operator saw, and its performance criterion: A, B, C or none."""

    text: str = ""
    criterion: str = ""


class LateUpset(Exception):
    """The operator marked an upset of the last dwell after its reading had been stored."""


class Operator(Protocol):
    """It may also have `late_upset(seconds) -> bool` and `describe_upset() -> UpsetNote`.

    One whose `practises` is true is asked on a simulated bench too.
    """

    def do(self, instructions: list[str], can_repeat: bool) -> Answer:
        """Asked only with RF off. With no instructions, this is the last chance to repeat."""

    def watch(self, seconds: float) -> bool:
        """Whether the EUT was upset during a dwell."""

    def read_probe(self) -> tuple[float, float, float]:
        """The field in V/m along the probe's x, y and z."""


def marks_late_upset(operator: Operator, within_s: float) -> bool:
    """Whether an upset has been marked since the last dwell ended, or is within this time."""
    ask = getattr(operator, "late_upset", None)
    return bool(ask and ask(within_s))


def note_on_upset(operator: Operator) -> UpsetNote:
    ask = getattr(operator, "describe_upset", UpsetNote)
    return ask()


class Display:
    """Hears how a run is going. This one shows nothing."""

    simulated = False  # set as soon as the bench is known to be, so that a fault can say so too
    stop_request: StopRequest | None = None  # by which another thread may stop the run
    wants_readings = False  # whether `on_reading` is called

    def on_sitting(self, folder: Path, steps: list[Step], previewer: Previewer) -> None:
        """The run exists, and the instruments are about to be connected."""

    def on_step(self, step: Step) -> None:
        """It comes next, after any prompt that it needs."""

    def on_progress(self, seen_so_far: Measurement) -> None:
        """Part of that step's reading. RF may be on, so this must not take long."""

    def on_reading(self, reading: Reading) -> None:
        """Each that the run holds, once and in order."""

    def on_withdrawn(self, keys: list[Key]) -> None:
        """The operator chose to repeat these readings, or to set them aside."""

    def rf(self, state: RfState) -> None:
        """Told of each change. It is "off" only once every source has confirmed that."""

    def expect(self, readings: int, seconds: float) -> None:
        """More work has been planned."""

    def advance(self, label: str, seconds: float) -> None:
        """A reading that was expected to take this long is stored."""

    def field_on(self, text: str) -> None:
        """RF is about to come on, at the frequency and field that this names."""

    def field_off(self) -> None: ...

    def say(self, text: str) -> None: ...


class SimulatedOperator:
    """Passes the words that a person would be shown to the simulator's operator.

    It knows every shipped instruction. Those of a lab's own procedure it can only acknowledge,
    which `strict` forbids.
    """

    def __init__(self, address: str, time_scale: float, display: Display, strict: bool) -> None:
        self._strict = strict
        self._address, self._time_scale, self._display = address, time_scale, display

    def _ask(self, line: str) -> str:
        try:
            link = Driver(self._address)
            try:
                return str(link.ask(line))
            finally:
                link.close()
        except DriverError as error:
            raise BenchFault(f"the simulated operator does not answer ({error})") from error

    def do(self, instructions: list[str], can_repeat: bool) -> Answer:
        for text in instructions:
            self._display.say(f"Simulated operator: {text}")
            if self._ask(f"DO {text}") == "DONE":
                continue
            if self._strict:
                raise BenchFault(f"the simulated operator did not understand: {text}")
            self._display.say("That changes nothing in the simulator.")
        return "continue"

    def watch(self, seconds: float) -> bool:
        stop_request = getattr(self._display, "stop_request", None) or StopRequest()
        stop_request.sleep(seconds * self._time_scale)
        return self._ask(f"WATCH {seconds:f}") == "UPSET"

    def let_pass(self, seconds: float) -> None:
        """Tell the simulated world of a wait, of which no instrument hears."""
        self._ask(f"WATCH {seconds:f}")

    def read_probe(self) -> tuple[float, float, float]:
        x, y, z = map(float, self._ask("READ").split())
        return x, y, z


class PractisingOperator(SimulatedOperator):
    """A person answers the prompts, and the simulator's operator then carries them out.

    Only the latter can see the simulated EUT and probe, so an upset that either marks counts.
    """

    def __init__(self, address: str, time_scale: float, person: Operator, strict: bool) -> None:
        super().__init__(address, time_scale, Display(), strict)
        self._person = person

    def do(self, instructions: list[str], can_repeat: bool) -> Answer:
        answer = self._person.do(instructions, can_repeat)
        return super().do(instructions, can_repeat) if answer == "continue" else answer

    def watch(self, seconds: float) -> bool:
        marked = self._person.watch(seconds * self._time_scale)
        return marked or self._ask(f"WATCH {seconds:f}") == "UPSET"

    def late_upset(self, seconds: float) -> bool:
        return marks_late_upset(self._person, seconds * self._time_scale)

    def describe_upset(self) -> UpsetNote:
        return note_on_upset(self._person)
