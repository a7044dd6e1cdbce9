"""The person at the terminal: progress and prompts, all on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from labtem.cli import keyboard
from labtem.cli.common import for_terminal
from labtem.cli.show import console, say
from labtem.formats import quantities as q
from labtem.formats.text import printable
from labtem.runner.operator import Answer, Display, LateUpset, SetAside, UpsetNote
from labtem.runner.preview import Previewer
from labtem.runner.steps import Step
from labtem.store.reading import Reading
from labtem.units import duration

_LOG_EVERY_S = 30.0


class Terminal(Display):
    """A bar on a terminal; in a log, a line now and then."""

    wants_readings = True

    def __init__(self) -> None:
        self._console = console(stderr=True)
        self._bar = Progress(
            TextColumn("{task.description:24}", markup=False), BarColumn(), MofNCompleteColumn(),
            TextColumn("{task.fields[left]}", markup=False), console=self._console, transient=True,
            refresh_per_second=4, redirect_stdout=False, disable=not self._console.is_terminal,
        )  # fmt: skip
        self._task = self._bar.add_task("connecting", total=None, left="")
        self._total = self._done = 0
        self._left_s = self._expected_s = 0.0
        self._start = self._logged = time.monotonic()
        self._after_exposure = False  # since the last prompt
        self._upset_open = False  # the last dwell may yet be marked as an upset
        self._upset_unconfirmed = False
        self._upset_unkept = False  # marked in a dwell whose reading a stop could yet lose
        self._keyboard_modes: ExitStack | None = None
        self._previewer = Previewer()
        self._enclosure = "cell"
        self._place: tuple[str, int] | None = None  # the stage and position being read
        self._highest: tuple[float, str] | None = None

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if not error:
            self._leave_place()
        if self._keyboard_modes:
            self._keyboard_modes.close()
        with suppress(OSError):
            self._bar.stop()

    @property
    def operator(self) -> "Terminal | None":
        return self if sys.stdin and sys.stdin.isatty() else None

    def on_sitting(self, folder: Path, steps: list[Step], previewer: Previewer) -> None:
        self._previewer = previewer

    def on_step(self, step: Step) -> None:
        self._enclosure = step.enclosure
        if (place := (step.key.stage, step.key.position)) != self._place:
            self._leave_place()
            self._place = place

    def on_reading(self, reading: Reading) -> None:
        is_here = (reading.key.stage, reading.key.position) == self._place
        if is_here and not reading.superseded and (line := self._previewer.headline(reading)):
            self._highest = max(line, self._highest or line)

    def _leave_place(self) -> None:
        highest, self._highest, self._place = self._highest, None, None
        if highest:
            self.say(highest[1])

    def expect(self, readings: int, seconds: float) -> None:
        self._total += readings
        self._left_s += seconds
        self._bar.update(self._task, total=self._total)

    def advance(self, label: str, seconds: float) -> None:
        self._done += 1
        self._left_s -= seconds
        self._expected_s += seconds
        now = time.monotonic()
        # The plan's estimate is scaled by how it has held so far.
        left = f"{duration(self._left_s * (now - self._start) / max(self._expected_s, 1e-9))} left"
        self._bar.update(self._task, completed=self._done, description=label, left=left)
        if self._bar.disable and now - self._logged > _LOG_EVERY_S:
            self._logged = now
            self.say(f"{label}: {self._done} of {self._total} readings, {left}")

    def say(self, text: str) -> None:
        with suppress(OSError):
            self._console.print(for_terminal(printable(text)), soft_wrap=True)

    def field_on(self, text: str) -> None:
        self._after_exposure = True
        if self._bar.disable or self._console.is_dumb_terminal:
            if self._console.is_terminal or self.operator:
                self.say(f"RF ON: {text}")
        else:
            self._bar.update(self._task, description=f"RF ON: {text}", refresh=True)

    def field_off(self) -> None:
        self._upset_unkept = False
        self._bar.update(self._task, description="RF off")

    @contextmanager
    def _asking(self) -> Iterator[None]:
        self._bar.stop()
        try:
            yield
        finally:
            self._bar.start()

    def _input(self, prompt: str) -> str:
        keyboard.drop_typed()  # a stray key must not answer a prompt that nobody has read
        with suppress(OSError):
            print(for_terminal(prompt), end="", file=sys.stderr, flush=True)
        return keyboard.read_line()

    def do(self, instructions: list[str], can_repeat: bool) -> Answer:
        if not instructions:
            self._leave_place()
        with self._asking():
            say("\nRF is off." if instructions else "\nThat was the last reading.", stderr=True)
            for text in instructions:
                say(f"  {text}", "bold", stderr=True)
            if self.late_upset(0):
                raise LateUpset
            # After an exposure, a bare Enter may have been meant for an upset.
            if instructions:
                word = "go" if self._after_exposure else ""
                answer = self._answer(
                    word, f"when done and the {self._enclosure} is shut", can_repeat
                )
            else:
                answer = self._answer("end" if self._upset_open else "", "to finish", can_repeat)
            self._after_exposure = self._upset_open = False
            keyboard.drop_typed()
            return answer

    def _answer(self, word: str, when: str, can_repeat: bool) -> Answer:
        again = "r to repeat the readings since the last prompt, s to set them aside, "
        go_on = f"Type {word}" if word else "Enter"
        prompt = f"{go_on} {when}, {again if can_repeat else ''}p to pause: "
        while True:
            typed = self._input(prompt).lower()
            if typed == word:
                return "continue"
            if not typed and self._upset_open and self._meant_an_upset():
                raise LateUpset
            if typed in ("p", "pause"):
                return "pause"
            if can_repeat and typed in ("r", "repeat"):
                return "repeat"
            if (
                can_repeat
                and typed in ("s", "set aside")
                and (reason := self._input("Why do they not count? The report prints this: "))
            ):
                return SetAside(printable(reason))

    def _meant_an_upset(self) -> bool:
        """Only a plain no takes the Enter back; a stop at this question does not."""
        question = "Was that Enter for an upset in the step just ended? Enter if so, n if not: "
        self._upset_unconfirmed = True
        denied = self._input(question).lower() in ("n", "no")
        self._upset_unconfirmed, self._upset_open = False, denied
        return not denied

    def watch(self, seconds: float) -> bool:
        if not self._keyboard_modes:  # no sooner, since a background job may not set them
            self._keyboard_modes = ExitStack()
            self._keyboard_modes.enter_context(keyboard.keeping_typed())
        # Open from the start: a stop in the dwell still looks for an Enter that came before it.
        self._after_exposure = self._upset_open = True
        upset = keyboard.enter_within(seconds, self._mark_upset)
        self._upset_open = not upset
        return upset

    def _mark_upset(self) -> None:
        self._upset_unkept = True

    def late_upset(self, seconds: float) -> bool:
        upset = self._upset_unconfirmed or self._upset_unkept
        upset = upset or (self._upset_open and keyboard.enter_within(seconds, self._mark_upset))
        if upset:
            self._upset_unconfirmed = self._upset_unkept = self._upset_open = False
        return upset

    def describe_upset(self) -> UpsetNote:
        with self._asking():
            say("\nRF is off. The upset is stored.", stderr=True)
            text = self._input("What happened? The report prints this; Enter skips it: ")
            while True:
                criterion = self._input("Its criterion, A, B or C; Enter skips it: ").upper()
                if criterion in ("", "A", "B", "C"):
                    return UpsetNote(printable(text), criterion)

    def read_probe(self) -> tuple[float, float, float]:
        with self._asking():
            while True:
                typed = self._input(
                    f"RF IS ON; keep the {self._enclosure} shut. The probe's x y z in V/m: "
                )
                try:
                    x, y, z = (
                        q.parse_quantity(part.rstrip(",;"), q.FIELD, "V/m")
                        for part in typed.split()
                    )
                    if min(x, y, z) >= 0 and max(x, y, z) > 0:
                        break
                except ValueError:
                    pass
                say(
                    "Type three numbers with spaces between them, such as: 0.2 19.8 0.3",
                    stderr=True,
                )
        return x, y, z
