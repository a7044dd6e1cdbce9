"""The person at the terminal: progress and prompts, all on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from labtem.cli.show import console, say
from labtem.errors import Interrupted
from labtem.formats import quantities as q
from labtem.formats.text import printable
from labtem.runner.operator import Answer, Display, SetAside
from labtem.units import duration

_LOG_EVERY_S = 30.0


class Terminal(Display):
    """A bar on a terminal; in a log, a line now and then."""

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

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._bar.stop()

    @property
    def operator(self) -> "Terminal | None":
        return self if sys.stdin and sys.stdin.isatty() else None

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
            self._console.print(printable(text), soft_wrap=True)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        self._bar.stop()
        _drop_typed_keys()  # a stray Enter must not answer a prompt that nobody has read
        yield
        self._bar.start()

    def _input(self, prompt: str) -> str:
        try:
            print(prompt, end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
        except (OSError, UnicodeDecodeError):
            line = ""
        if not line:
            raise Interrupted("the terminal closed")
        return line.strip()

    def do(self, instructions: list[str], can_repeat: bool) -> Answer:
        with self._asking():
            say("\nRF is off." if instructions else "\nThat was the last reading.", stderr=True)
            for text in instructions:
                say(f"  {text}", "bold", stderr=True)
            return self._answer(
                "when done and the cell is shut" if instructions else "to finish", can_repeat
            )

    def _answer(self, when: str, can_repeat: bool) -> Answer:
        again = "r to repeat the readings since the last prompt, s to set them aside, "
        prompt = f"Enter {when}, {again if can_repeat else ''}p to pause: "
        while True:
            typed = self._input(prompt).lower()
            if not typed:
                return "continue"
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

    def watch(self, seconds: float) -> bool:
        """Typed keys are kept, so an Enter that comes a little late still counts as a failure."""
        self._bar.update(self._task, description="RF ON: Enter if upset")
        end = time.monotonic() + seconds
        while not (pressed := _key_waiting()) and time.monotonic() < end:
            time.sleep(0.02)
        if pressed:
            self._input("")
        return pressed

    def read_probe(self) -> tuple[float, float, float]:
        with self._asking():
            while True:
                typed = self._input("RF IS ON; keep the cell shut. The probe's x y z in V/m: ")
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


if sys.platform == "win32":
    import msvcrt

    def _key_waiting() -> bool:
        return bool(msvcrt.kbhit())

    def _drop_typed_keys() -> None:
        while msvcrt.kbhit():
            msvcrt.getwch()

else:
    import select
    import termios

    def _key_waiting() -> bool:
        return bool(select.select([sys.stdin], [], [], 0)[0])

    def _drop_typed_keys() -> None:
        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
