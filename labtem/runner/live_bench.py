"""The connected instruments of a bench, and their safe state."""

import re
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from itertools import count
from traceback import walk_tb
from typing import Any

from pyvisa.errors import VisaIOError

from labtem.errors import BenchFault, InputError
from labtem.runner.axes import Axes
from labtem.runner.identity import check_identity
from labtem.runner.operator import Display, Operator, SimulatedOperator
from labtem.runner.preflight import RF_ROLES, SOURCES, Preflight
from labtem.runner.rf_state import RfTally
from labtem.runner.stopping import StopRequest
from labtem.runner.transcript import Transcript
from labtem.store.reading import Measurement
from labtem_drivers import DriverError, SetupError, Stock

_LEVEL_OFFSET = re.compile(r"((level|power|amplitude).)?offset", re.IGNORECASE)


class LiveBench:
    """`live[role]` is a driver. The last role asked for is the one that a fault is laid to."""

    def __init__(
        self,
        preflight: Preflight,
        transcript: Transcript,
        operator: Operator | None = None,
        time_scale: float = 1,
        display: Display | None = None,
    ) -> None:
        self.preflight, self.bench = preflight, preflight.bench
        self.identities: dict[str, str] = {}
        self.stocks: dict[str, Stock] = {}  # as each was first found in this sitting
        self.current = ""
        # A script's own display may have only some of the methods.
        self.display = display if isinstance(display, Display) else Display()
        self.stop_request = self.display.stop_request or StopRequest()
        self.seen_so_far: Measurement | None = None
        self._transcript, self._operator, self._time_scale = transcript, operator, time_scale
        self._devices: dict[str, Any] = {}
        self.axes = Axes(self, time_scale)
        self._rf = RfTally(self.bench.roles, self.display.rf)
        self._amplifying = False  # whether it was last told to operate

    def __getitem__(self, role: str) -> Any:
        driver = self._use(role)
        self._rf.note(role, "on")
        return driver

    def _use(self, role: str) -> Any:
        """For what turns no RF on."""
        self.stop_request.check()
        self.current = role
        return self._devices[role]

    @property
    def angles_deg(self) -> dict[str, float]:
        return self.axes.angles_deg

    @property
    def operator(self) -> Operator:
        if self._operator is None:
            raise BenchFault("the operator is needed, but nobody is there to answer")
        return self._operator

    def describe(self, role: str) -> str:
        return f"the {role} at {self.bench.roles[role].address}"

    def is_link_failure(self, error: Exception) -> bool:
        """A lab's own driver may let its port's or VISA's error through, as PyMeasure does."""
        if isinstance(error, DriverError):
            return True
        device = self._devices.get(self.current)
        methods = (frame for frame, _ in walk_tb(error.__traceback__) if frame.f_code.co_argcount)
        owners = (frame.f_locals.get(frame.f_code.co_varnames[0]) for frame in methods)
        in_driver = device is not None and any(owner is device for owner in owners)
        return in_driver and isinstance(error, OSError | VisaIOError)

    def keep(self, seen_so_far: Measurement) -> None:
        """Should a fault or a stop now cut the action short, this is stored as evidence."""
        self.seen_so_far = seen_so_far
        self.display.on_progress(seen_so_far)

    def wait(self, seconds: float) -> None:
        self.stop_request.sleep(seconds * self._time_scale)
        if isinstance(self._operator, SimulatedOperator):
            self._operator.let_pass(seconds)

    def stopwatch(self, simulated_lap_s: float, by_laps: bool = False) -> Callable[[], float]:
        """Gives the seconds since now, as the bench counts them.

        A simulator that takes no time has no clock to read, so each call counts as one lap.
        With `by_laps` so it does on any simulator, whose own time a busy computer does not stretch.
        """
        if not self._time_scale or (by_laps and self.bench.simulator):
            laps = count(1)
            return lambda: next(laps) * simulated_lap_s
        start = time.perf_counter()
        return lambda: (time.perf_counter() - start) / self._time_scale

    def open(self, role: str) -> None:
        """Open the link, or open it anew, and at once turn RF off or stop the motion."""
        self.current = role
        self.axes.forget(role)
        if role in self._devices:
            self._devices[role].reopen()
        else:
            given = self.bench.roles[role]
            self._devices[role] = self.preflight.drivers[role](
                given.address,
                timeout_s=given.timeout,
                listener=partial(self._transcript.write, role),
                visa_library=given.visa_library,
                **given.link_options,
            )
            if self.display.stop_request:
                self.stop_request.cut_into_reads(self._devices[role])
                self._rf.overhear(role, self._devices[role])
        if role == "analyser" and self.bench.simulator:
            self._devices[role].time_scale = self._time_scale  # it times its sweeps
        if use_axes := getattr(self._devices[role], "use_axes", None):
            use_axes(axis.axis for axis in self.bench.motors.values() if axis.instrument == role)
        if role in RF_ROLES:
            self.rf_off([role])
        elif not getattr(self._use(role), "loses_position", False):
            self._stop(role)

    def forget(self, role: str) -> None:
        if role in self._devices:
            self._devices.pop(role).close()

    def identify(self, role: str) -> str:
        driver = self._use(role)
        identity: str = driver.identify()
        check_identity(identity, driver, self.bench.roles[role], self.describe(role))
        if self.identities.setdefault(role, identity) != identity:
            raise DriverError(f"it now says it is {identity[:80]!r}")
        return identity

    def connect(self, role: str) -> None:
        self.open(role)
        self.identify(role)
        self.take_stock(role)
        self._rf.note(role, "unknown")  # a preset may start a sweep
        self._use(role).prepare()

    def take_stock(self, role: str) -> Stock:
        """A lab's own driver need not be able to."""
        self.axes.describe_to(role)
        stock: Stock = getattr(self._use(role), "take_stock", Stock)()
        is_generator = hasattr(self._use(role), "modulate")
        if is_generator and not any(_LEVEL_OFFSET.fullmatch(name) for name in stock.state):
            stock.cautions.append(
                "its driver confirms no level offset, and one that was left on could take the "
                "output over max_level; check by hand that it is 0 dB, or have the driver own a "
                'state named "level offset".'
            )
        self.stocks.setdefault(role, stock)
        return stock

    def rf_off(self, roles: Collection[str] = RF_ROLES) -> None:
        """Turn the sources off, then put the amplifier in standby, and confirm each."""
        for role in SOURCES:
            if role in roles and role in self._devices:
                self._use(role).rf_off()
                if self._use(role).is_rf_on():
                    self._rf.note(role, "on")
                    raise DriverError("its output stays on")
                self._rf.note(role, "off")
        if "amplifier" in roles and "amplifier" in self._devices:
            self._amplifying = False
            self._use("amplifier").standby()
            self._ask_amplifier(self._use("amplifier").confirm_standby)
            self._rf.note("amplifier", "off")

    def send_rf_off(self) -> None:
        """To every source and the amplifier, without waiting for any and whatever fails."""
        for role in SOURCES:
            with suppress(Exception), self.stop_request.deferred():
                self._devices[role].rf_off()
        self._amplifying = False
        with suppress(Exception), self.stop_request.deferred():
            self._devices["amplifier"].standby()

    def amplify(self, frequency_hz: float) -> None:
        """Bring the amplifier to operate, with the generator off. It stays so between steps."""
        self.check_amplifier()
        # A standby that was only sent may still be under way.
        self.rf_off(["generator"] if self._amplifying else ["generator", "amplifier"])
        self._ask_amplifier(partial(self["amplifier"].operate, frequency_hz))
        self._amplifying = True

    def check_amplifier(self) -> None:
        """Stop the run if an amplifier that should be operating is not."""
        if self._amplifying:
            self._ask_amplifier(self._use("amplifier").confirm_operating)

    def _ask_amplifier(self, request: Callable[[], None]) -> None:
        try:
            request()
        except SetupError as error:
            raise BenchFault(f"{self.describe('amplifier')}: {error}") from error

    def check_level(self, role: str, level_dbm: float) -> None:
        try:
            self.preflight.check_level(role, level_dbm)
        except InputError as error:
            raise BenchFault(str(error)) from None

    def tune(self, role: str, frequency_hz: float, level_dbm: float) -> dict[str, Any]:
        """Set a generator within the bench's limit, and turn it on."""
        self.check_level(role, level_dbm)
        settings: dict[str, Any] = self[role].tune(frequency_hz, level_dbm)
        self[role].rf_on()
        return settings

    def route(self, poles: dict[str, Any]) -> None:
        if poles:
            self["switch"].route(poles)

    def move(self, angles_deg: dict[str, float]) -> None:
        """Axes that are not named go to zero."""
        self.axes.move(angles_deg)

    def _stop(self, role: str) -> None:
        self.axes.stop(role, self._devices[role])

    def close(self, links_sound: bool) -> list[str]:
        """Make the bench safe and let go of it. Returns what could not be made safe.

        The contract: RF-off is sent to every source first, then standby to the amplifier and stop
        to every axis, without waiting on any. Then each source and the amplifier is confirmed off,
        over a fresh link unless the old ones are known to be sound, and an axis whose move was cut
        short is seen to stand. No failure skips a later step, and nothing is raised.
        """

        def works(step: Callable[[], None]) -> bool:
            with suppress(Exception):
                step()
                return True
            return False

        sources = [role for role in RF_ROLES if role in self._devices]
        self.send_rf_off()
        unstopped = [role for role in self._devices if not works(partial(self._stop, role))]
        problems = []
        for role in sources:
            is_off = links_sound and works(partial(self.rf_off, [role]))
            if not (is_off or any(works(partial(self.open, role)) for _ in range(2))):
                self._rf.note(role, "unknown")
                problems.append(
                    f"RF MAY STILL BE ON at {self.describe(role)}: turn it off by hand."
                )
        problems += [
            f"An axis may still be moving: {self.describe(role)} cannot be reached."
            for role in unstopped
            if not works(partial(self.open, role))
        ]
        axis, self.axes.turning = self.axes.turning, None
        if axis and not works(partial(self.axes.confirm_stop, axis)):
            problems.append(
                f"Axis {axis.axis} may still be moving: {self.describe(axis.instrument)} does not "
                "show that it has stopped."
            )
        for role in list(self._devices):
            works(partial(self.forget, role))
        return problems
