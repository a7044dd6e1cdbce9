"""Drivers with no link behind them, which note every call, for quick tests of the runner."""

from pathlib import Path

import tomli_w

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.formats.text import File
from labtem.runner.operator import Display
from labtem.runner.preflight import Preflight
from labtem.store.run import Run
from labtem_drivers import DriverError, SetupError


def parsed(model, data):
    return Document(File("made.toml", tomli_w.dumps(data).encode()), Path()).parse(model)


def new_run(name="run"):
    run = Run.create(Path(name), {})
    run._db.execute("PRAGMA synchronous = OFF")
    return run


class Fake:
    identity_pattern = "maker"
    loses_position = False

    def __init__(self, rack, role):
        self.rack, self.role = rack, role
        self.identity, self.on, self.stuck_on = "MAKER,model,123,1.0", False, False
        self.level_dbm, self.depth, self.frequency_hz, self.angle_deg = -100, 0, 0, 0
        self.faults = {}  # how many of the next calls of each method fail

    def _called(self, method, *arguments):
        self.rack.calls.append(" ".join(map(str, (self.role, method, *arguments))))
        if self.faults.get(method):
            self.faults[method] -= 1
            raise DriverError(f"{method} failed")

    def connected(self, address, **options):
        self._called("open")
        self.address, self.options = address, options
        return self

    def reopen(self):
        self._called("reopen")

    def close(self):
        self._called("close")

    def prepare(self):
        self._called("prepare")

    def identify(self):
        self._called("identify")
        return self.identity

    def rf_on(self):
        self._called("rf_on")
        self.on = True

    def rf_off(self):
        self._called("rf_off")
        self.on = self.stuck_on

    def is_rf_on(self):
        self._called("is_rf_on")
        return self.on

    def tune(self, frequency_hz, level_dbm):
        self._called("tune", frequency_hz, level_dbm)
        self.frequency_hz, self.level_dbm = frequency_hz, level_dbm
        return {"level_dbm": level_dbm}

    def modulate(self, depth, rate_hz=0):
        self.depth = depth

    def standby(self):
        self._called("standby")
        self.on = self.stuck_on

    def confirm_standby(self):
        self._called("confirm_standby")
        if self.on:
            raise SetupError("it does not go to standby")

    def operate(self, frequency_hz):
        self._called("operate", frequency_hz)
        self.on = True

    def confirm_operating(self):
        self._called("confirm_operating")
        if not self.on:
            raise SetupError("it has dropped to standby")

    def route(self, poles):
        self._called("route", poles)

    def stop(self, axis):
        self._called("stop", axis)

    def move(self, axis, target_deg, speed, tolerance):
        self._called("move", axis, target_deg, speed, tolerance)
        self.angle_deg = target_deg
        return target_deg

    def angle(self, axis):
        self._called("angle", axis)
        return self.angle_deg

    def find_zero(self, homing, travel_s):
        self._called("find_zero", homing, travel_s)


class Wire:
    """An adapter straight onto a twin, for tests that make many exchanges."""

    timeout = 0

    def __init__(self, twin):
        self.twin, self.reply, self.connection = twin, b"", self

    def write(self, command):
        self.reply = self.twin.respond(command)

    def read(self):
        if not self.reply:
            raise TimeoutError
        return self.reply.decode()

    def close(self):
        self.reply = b""


class Rack:
    """A bench file's instruments as fakes. `rack[role]` is one, and `calls` all that they heard."""

    def __init__(self, data):
        instruments = {
            role: {"address": f"FAKE::{role}"} | given
            for role, given in data["instruments"].items()
        }
        self.bench = parsed(Bench, {"name": "Rack", **data, "instruments": instruments})
        self.preflight, self.calls = Preflight(self.bench), []
        self._fakes = {role: Fake(self, role) for role in instruments}
        for role, real in self.preflight.drivers.items():
            self[role].loses_position = getattr(real, "loses_position", False)
            self.preflight.drivers[role] = _Factory(self[role], real.capabilities)

    def __getitem__(self, role):
        return self._fakes[role]

    def heard(self):
        """The calls since this was last asked."""
        calls, self.calls = self.calls, []
        return calls


class _Factory:
    def __init__(self, fake, capabilities):
        self._fake, self.capabilities = fake, capabilities
        self.loses_position = fake.loses_position

    def __call__(self, address, **options):
        return self._fake.connected(address, **options)


class Shown(Display):
    def __init__(self):
        self.lines = []

    def expect(self, readings, seconds):
        self.lines.append(("expect", readings, seconds))

    def advance(self, label, seconds):
        self.lines.append(("advance", label, seconds))

    def field_on(self, text):
        self.lines.append(("on", text))

    def field_off(self):
        self.lines.append(("off",))

    def say(self, text):
        self.lines.append(("say", text))


class Person:
    """Gives these answers, raising any that is an exception, and then always goes on."""

    def __init__(self, rack, *answers):
        self.rack, self.answers, self.asked = rack, list(answers), []

    def do(self, instructions, can_repeat):
        assert not self.rack["generator"].on
        self.rack.calls.append("prompt")
        self.asked.append((instructions, can_repeat))
        answer = self.answers.pop(0) if self.answers else "continue"
        if isinstance(answer, BaseException):
            raise answer
        return answer
