"""Gets each reading that a procedure asks for: from the run if it is there, else from the bench."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import TypeVar

from labtem.errors import BenchFault, Interrupted
from labtem.runner.live_bench import LiveBench
from labtem.runner.operator import Display, LateUpset, Operator, SetAside, marks_late_upset
from labtem.runner.preflight import RF_ROLES, SOURCES
from labtem.runner.steps import Action, Step, durations_s
from labtem.store.reading import Key, Measurement, Reading
from labtem.store.run import Run
from labtem_drivers import AxisError, DriverError, SetupError

ATTEMPTS = 3
T = TypeVar("T")


class _Repeat(Exception):
    """Starts the procedure again, which then takes only the readings that no longer count."""


class Runner:
    def __init__(self, run: Run, live: LiveBench, display: Display) -> None:
        self.run, self._live, self._display = run, live, display
        self._standing: dict[str, str] = {}
        self._expected_s: dict[Key, float] = {}
        self._first_since_prompt: int | None = None
        self._readings_told = 0
        # Stores an upset that the operator marked late. It is told whether the sitting goes on.
        self.on_late_upset: Callable[[bool], None] | None = None
        if isinstance(display, Display):  # a script's own may have only the other methods
            live.display = display

    @property
    def operator(self) -> Operator:
        return self._live.operator

    def rf_off(self) -> None:
        self._with_retries(self._live.rf_off)

    def connect(self, roles: Collection[str]) -> None:
        """Sources and the amplifier come first, even unused: a killed run may have left them on."""
        live = self._live
        faults = []
        for role in sorted(live.bench.roles, key=lambda r: (r not in SOURCES, r not in RF_ROLES)):
            try:
                if role in roles:
                    self._with_retries(None, broken=role)
                elif role in RF_ROLES:
                    live.open(role)
            except DriverError as error:
                live.forget(role)
                doubt = f"Could not check that {live.describe(role)} is off: {error}."
                self._display.say(f"{doubt} It MAY STILL BE ON." if role == "amplifier" else doubt)
            except BenchFault as fault:
                faults.append(str(fault))
        if faults:
            raise BenchFault("\n".join([*faults, "`labtem doctor` checks each instrument."]))

    def perform(self, procedure: Callable[[], None]) -> None:
        while True:
            try:
                if self._live.display.wants_readings and (entries := self.run.index()):
                    self._tell_readings(entries[-1].id)
                procedure()
                if self._standing and self._first_since_prompt:
                    self._ask([])
            except _Repeat:
                continue
            except LateUpset:
                if self.on_late_upset is None:
                    raise
                self.on_late_upset(True)
                self._standing.clear()  # a prompt may have been half obeyed
                continue
            except (BenchFault, Interrupted):
                self._keep_late_upset()
                raise
            return

    def _keep_late_upset(self) -> None:
        """An upset that was marked just before a fault or a stop ended the sitting."""
        if self.on_late_upset and marks_late_upset(self.operator, 0):
            self._live.send_rf_off()
            self.on_late_upset(False)

    def expect(self, steps: Sequence[Step]) -> None:
        """Count steps that will be asked for toward the time left."""
        new = [s for s in steps if s.key not in self._expected_s and self.run.find(s.key) is None]
        found = {step.key: seconds for step, _, seconds in durations_s(new, self._live.bench)}
        self._expected_s |= found
        self._display.expect(len(found), sum(found.values()))

    def take(self, steps: Sequence[Step]) -> None:
        """Make sure that the run holds these readings."""
        self.expect(steps)
        for step in steps:
            if step.key in self._expected_s:
                self._measure(step)
                place = f", position {step.key.position}" if step.key.position else ""
                self._display.advance(step.key.stage + place, self._expected_s.pop(step.key))

    def read(self, step: Step) -> Reading:
        self.take([step])
        number = self.run.find(step.key)
        assert number is not None
        return self.run.reading(number)

    def glance(self, action: Action) -> Measurement:
        """A reading that is not stored, with the bench as it stands. It may use no source."""
        if set(action.roles) & set(RF_ROLES):
            raise TypeError(f"{type(action).__name__} uses a source, so its reading must be stored")
        measurement = self._with_retries(partial(action.take, self._live))
        assert measurement is not None
        return measurement

    def _measure(self, step: Step) -> None:
        live = self._live
        live.display.on_step(step)
        if news := step.news(self._standing):
            if "placement" in news and step.pose:
                self._with_retries(partial(live.move, {}))
            self._ask(list(news.values()))
            self._standing |= news

        number = self._with_retries(partial(self._attempt, step))
        self._first_since_prompt = self._first_since_prompt or number
        sources = [role for role in step.action.roles if role in SOURCES]
        self._with_retries(partial(live.rf_off, sources))
        if number and live.display.wants_readings:
            self._tell_readings(number)

    def _tell_readings(self, last: int) -> None:
        """Also those that were cut short, or that the procedure stored by itself."""
        for number in range(self._readings_told + 1, last + 1):
            self._live.display.on_reading(self.run.reading(number))
        self._readings_told = last

    def _attempt(self, step: Step) -> int:
        """Takes and stores a reading, and returns its number."""
        live = self._live
        live.seen_so_far = None
        if step.pose:
            live.move(step.pose.angles_deg)
        try:
            measurement = step.action.take(live)
            if not isinstance(measurement, Measurement):
                raise TypeError(f"{type(step.action).__name__}.take must return a Measurement")
            return self.run.add(step.key, self._pose_of(step), measurement)
        except BaseException:
            if seen := live.seen_so_far:
                live.send_rf_off()  # before the disk, which may be slow or full
                cut_short = Measurement(seen.arrays, seen.settings | {"cut_short": True})
                self.run.add(step.key, self._pose_of(step), cut_short, counts=False)
            raise

    def _pose_of(self, step: Step) -> dict[str, object]:
        return {"angles_deg": self._live.angles_deg if step.pose else {}, **step.instructions}

    def _ask(self, instructions: list[str]) -> None:
        self.rf_off()
        first = self._first_since_prompt
        answer = self.operator.do(instructions, can_repeat=first is not None)
        self._first_since_prompt = None
        if answer == "pause":
            raise Interrupted("paused")
        if first and (answer == "repeat" or isinstance(answer, SetAside)):
            since = [entry for entry in self.run.index() if entry.id >= first]
            if isinstance(answer, SetAside):
                self.run.set_aside([entry.id for entry in since], answer.reason)
            else:
                self.run.supersede_from(first)
            self._live.display.on_withdrawn([entry.key for entry in since])
            self._standing.clear()
            raise _Repeat

    def _with_retries(self, work: Callable[[], T] | None, broken: str = "") -> T | None:
        """After a fault the link is opened anew and the instrument set up again."""
        live = self._live
        for attempt in range(1, ATTEMPTS + 1):
            try:
                if broken:
                    live.connect(broken)
                return work() if work else None
            except (AxisError, SetupError) as error:
                raise BenchFault(f"{live.describe(live.current)}: {error}") from error
            except Exception as error:
                if not live.is_link_failure(error):
                    raise
                broken = live.current
                cause = f"{live.describe(broken)}: {error}"
                live.send_rf_off()
                if attempt == ATTEMPTS:
                    raise BenchFault(f"{cause} ({ATTEMPTS} attempts)") from error
                self.run.note("retry", cause)
                if work:
                    self._display.say(f"Trying again after a fault of {cause}.")
        return None
