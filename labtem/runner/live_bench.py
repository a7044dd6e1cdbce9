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

from labtem.config.bench import Axis
from labtem.errors import BenchFault, InputError, Interrupted
from labtem.runner.operator import Display, Operator, SimulatedOperator
from labtem.runner.positioning import controller_angle, is_same_place
from labtem.runner.preflight import RF_ROLES, SOURCES, Preflight
from labtem.runner.standstill import comes_to_rest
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
        self.angles_deg: dict[str, float] = {}  # as the controllers last confirmed them
        self.current = ""
        # A script's own display may have only some of the methods.
        self.display = display if isinstance(display, Display) else Display()
        self.stop_request = self.display.stop_request or StopRequest()
        self.seen_so_far: Measurement | None = None
        self._transcript, self._operator, self._time_scale = transcript, operator, time_scale
        self._devices: dict[str, Any] = {}
        self._zeroed: set[str] = set()
        self._turning: Axis | None = None  # the axis of a move that has not been seen to end
        self._amplifying = False  # whether it was last told to operate

    def __getitem__(self, role: str) -> Any:
        self.stop_request.check()
        self.current = role
        return self._devices[role]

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

    def wait(self, seconds: float) -> None:
        self.stop_request.sleep(seconds * self._time_scale)
        if isinstance(self._operator, SimulatedOperator):
            self._operator.let_pass(seconds)

    def stopwatch(self, simulated_lap_s: float) -> Callable[[], float]:
        """Gives the seconds since now, as the bench counts them.

        A simulator that takes no time has no clock to read, so each call counts as one lap.
        """
        if not self._time_scale:
            laps = count(1)
            return lambda: next(laps) * simulated_lap_s
        start = time.perf_counter()
        return lambda: (time.perf_counter() - start) / self._time_scale

    def open(self, role: str) -> None:
        """Open the link, or open it anew, and at once turn RF off or stop the motion."""
        self.current = role
        self._zeroed.discard(role)
        self.angles_deg = {
            name: angle
            for name, angle in self.angles_deg.items()
            if self.bench.motors[name].instrument != role
        }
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
        if role == "analyser" and self.bench.simulator:
            self._devices[role].time_scale = self._time_scale  # it times its sweeps
        if use_axes := getattr(self._devices[role], "use_axes", None):
            use_axes(axis.axis for axis in self.bench.motors.values() if axis.instrument == role)
        if role in RF_ROLES:
            self.rf_off([role])
        elif not getattr(self[role], "loses_position", False):
            self._stop(role)

    def forget(self, role: str) -> None:
        if role in self._devices:
            self._devices.pop(role).close()

    def identify(self, role: str) -> str:
        device, given = self[role], self.bench.roles[role]
        identity: str = device.identify()
        pattern = re.escape(given.identity) if given.identity else device.identity_pattern
        if not re.search(pattern, identity, re.IGNORECASE):
            raise DriverError(
                f"it says it is {identity[:80]!r}, which is not what driver {given.driver} is for; "
                "check the address, or set `identity` to a part of that text to accept it"
            )
        tells_serial = identity.count(",") > 1 or re.fullmatch(r"\w+/\w+/[\w.]+", identity)
        if given.serial and given.serial not in identity and tells_serial:
            raise BenchFault(
                f"{self.describe(role)} is {identity[:80]!r}, not serial number {given.serial}"
            )
        if self.identities.setdefault(role, identity) != identity:
            raise DriverError(f"it now says it is {identity[:80]!r}")
        return identity

    def connect(self, role: str) -> None:
        self.open(role)
        self.identify(role)
        self.take_stock(role)
        self[role].prepare()

    def take_stock(self, role: str) -> Stock:
        """A lab's own driver need not be able to."""
        self._describe_axes(role)
        stock: Stock = getattr(self[role], "take_stock", Stock)()
        is_generator = hasattr(self[role], "modulate")
        if is_generator and not any(_LEVEL_OFFSET.fullmatch(name) for name in stock.state):
            stock.cautions.append(
                "its driver confirms no level offset, and one that was left on could take the "
                "output over max_level; check by hand that it is 0 dB, or have the driver own a "
                'state named "level offset".'
            )
        self.stocks.setdefault(role, stock)
        return stock

    def _describe_axes(self, role: str) -> None:
        """Tell a controller that counts steps what its settings must allow, and where home is."""
        describe_axis = getattr(self[role], "describe_axis", None)
        for name, axis in self.bench.motors.items():
            if axis.instrument != role or not getattr(self[role], "loses_position", False):
                continue
            home_deg = None if self.preflight.unhomed(role) else axis.home_angle
            if describe_axis:
                describe_axis(axis.axis, axis.min, axis.max, home_deg)
            elif home_deg:
                raise SetupError(
                    "its driver has no `describe_axis`, so it takes the end of homing for zero; "
                    f"remove axes.{name}.home_angle"
                )

    def rf_off(self, roles: Collection[str] = RF_ROLES) -> None:
        """Turn the sources off, then put the amplifier in standby, and confirm each."""
        for role in SOURCES:
            if role in roles and role in self._devices:
                self[role].rf_off()
                if self[role].is_rf_on():
                    raise DriverError("its output stays on")
        if "amplifier" in roles and "amplifier" in self._devices:
            self._amplifying = False
            self["amplifier"].standby()
            self._ask_amplifier(self["amplifier"].confirm_standby)

    def send_rf_off(self) -> None:
        """To every source and the amplifier, without waiting for any and whatever fails."""
        for role in SOURCES:
            with suppress(Exception):
                self._devices[role].rf_off()
        self._amplifying = False
        with suppress(Exception):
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
            self._ask_amplifier(self["amplifier"].confirm_operating)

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
        if lacking := angles_deg.keys() - self.bench.motors.keys():
            raise BenchFault(f"the bench has no axis called {min(lacking)}")
        for name, axis in self.bench.motors.items():
            target = controller_angle(self.preflight.motor(name), angles_deg.get(name, 0))
            if target is None:
                raise BenchFault(
                    f"{angles_deg.get(name, 0):g}° is outside the travel of the {name}"
                )
            self._find_zero(axis.instrument)
            controller, last = self[axis.instrument], self.angles_deg.pop(name, None)
            if last is None or not is_same_place(axis, last, target):
                reached = self._turn(name, axis, target)
            elif not is_same_place(axis, reached := controller.angle(axis.axis), target):
                raise BenchFault(f"the {name} moved by itself, from {target:g}° to {reached:g}°")
            self.angles_deg[name] = reached

    def _turn(self, name: str, axis: Axis, target_deg: float) -> float:
        """A lab's own driver may leave it to its caller to see where the axis has stopped."""
        controller, self._turning = self[axis.instrument], axis
        reached_deg: float | None = controller.move(
            axis.axis, target_deg, axis.speed, axis.tolerance
        )
        if reached_deg is None:
            reached_deg = float(controller.angle(axis.axis))
        if not is_same_place(axis, reached_deg, target_deg):
            raise BenchFault(f"the {name} was sent to {target_deg:g}°, but is at {reached_deg:g}°")
        self._turning = None
        return reached_deg

    def _find_zero(self, role: str) -> None:
        if role in self._zeroed or not self[role].loses_position:
            return
        by_hand = self.preflight.unhomed(role)
        if by_hand:
            self.rf_off()
            text = f"The {role} has reset. Set each of its axes to the zero mark by hand."
            if self.operator.do([text], can_repeat=False) == "pause":
                raise Interrupted("paused")
        travel_s = sum((a.max - a.min) / a.speed for a in self.bench.motors.values())
        self[role].find_zero(not by_hand, travel_s)
        self._zeroed.add(role)

    def _stop(self, role: str) -> None:
        for axis in self.bench.motors.values():
            if axis.instrument == role:
                self._devices[role].stop(axis.axis)

    def _confirm_stop(self, axis: Axis) -> None:
        """A stop is not answered, and may have gone into a dead link. Opening sends another."""
        role = axis.instrument
        if self[role].loses_position:  # opening it would reset it, and cut its braking short
            return
        self.open(role)
        if not comes_to_rest(partial(self[role].angle, axis.axis), self._time_scale):
            raise DriverError("it goes on turning")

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
        problems = [
            f"RF MAY STILL BE ON at {self.describe(role)}: turn it off by hand."
            for role in sources
            if not (links_sound and works(partial(self.rf_off, [role])))
            and not any(works(partial(self.open, role)) for _ in range(2))
        ]
        problems += [
            f"An axis may still be moving: {self.describe(role)} cannot be reached."
            for role in unstopped
            if not works(partial(self.open, role))
        ]
        axis, self._turning = self._turning, None
        if axis and not works(partial(self._confirm_stop, axis)):
            problems.append(
                f"Axis {axis.axis} may still be moving: {self.describe(axis.instrument)} does not "
                "show that it has stopped."
            )
        for role in list(self._devices):
            works(partial(self.forget, role))
        return problems
