"""What a bench's drivers can do, found without touching an instrument."""

import inspect
import re
from importlib import import_module
from typing import Any

from pymeasure.instruments import Instrument

from labtem.config.bench import Axis, Bench
from labtem.errors import InputError, suggestion
from labtem.units import hertz
from labtem_drivers import DRIVERS, Capabilities, roles

_PROTOCOLS: dict[str, type] = {
    "analyser": roles.Analyser,
    "vna": roles.Vna,
    "generator": roles.Generator,
    "amplifier": roles.Amplifier,
    "switch": roles.Switch,
    "positioner": roles.Positioner,
    "meter": roles.PowerMeter,
    "probe": roles.FieldProbe,
    "voltmeter": roles.Multimeter,
    "monitor": roles.Multimeter,
}
SOURCES = ("generator", "generator2", "vna")
RF_ROLES = (*SOURCES, "amplifier")  # in the order in which they are made safe


def _lacks(driver: type, role: str) -> list[str]:
    is_heartbeat = role == "monitor" and hasattr(driver, "lines") and not hasattr(driver, "value")
    protocol = roles.Heartbeat if is_heartbeat else _PROTOCOLS[role.rstrip("23")]
    wanted = ["capabilities", *(name for name in dir(protocol) if not name.startswith("_"))]
    return [name for name in wanted if not hasattr(driver, name)]


def driver_class(role: str, name: str) -> Any:
    """A shipped driver, or a lab's own installed class as "package.module:Class"."""
    place = f"instruments.{role}.driver"
    if re.fullmatch(r"\w+(\.\w+)*:\w+", name):
        module, _, attribute = name.partition(":")
        try:
            found = getattr(import_module(module), attribute)
        except Exception as error:  # a lab's module can fail in any way
            raise InputError(f"{place}: cannot load {name}: {error}") from None
        if not (isinstance(found, type) and issubclass(found, Instrument)):
            raise InputError(f"{place}: {name} is not a PyMeasure instrument")
        if missing := _lacks(found, role):
            raise InputError(f"{place}: to be the {role}, {name} needs {', '.join(missing)}")
        return found
    if name.lower() not in DRIVERS or _lacks(DRIVERS[name.lower()], role):
        fitting = [key for key, driver in DRIVERS.items() if not _lacks(driver, role)]
        raise InputError(
            f"{place}: no {role} driver is called '{name}'; {suggestion(name, fitting)}"
        )
    return DRIVERS[name.lower()]


def _check_link_options(role: str, driver: type, options: dict[str, Any]) -> None:
    """A lab's own driver may have been written before some of the link's keys."""
    try:
        inspect.signature(driver).bind_partial(**options)
    except TypeError as error:
        raise InputError(
            f"instruments.{role}: its driver {error}; let it pass further keyword arguments "
            "on to labtem's Driver, or leave that key out"
        ) from None


class Preflight:
    """`notes` gathers where a sequence was adapted to the instruments, for the result's warnings.

    `information` and `cautions` are only for before the run; the result has warnings of its own.
    """

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.drivers = {role: driver_class(role, i.driver) for role, i in bench.roles.items()}
        for role, driver in self.drivers.items():
            _check_link_options(role, driver, bench.roles[role].link_options)
        self.models: dict[str, Capabilities] = {}  # known only once they are connected
        self.notes: list[str] = []
        self.information: list[str] = []
        self.cautions: list[str] = []
        self.check_connections()

    def check_connections(self) -> None:
        """Each axis, sensor, pole and ratio that the bench names must exist."""
        bench = self.bench
        used = [(f"axes.{name}", a.instrument, a.axis) for name, a in bench.motors.items()]
        used += [(f"transmit.{arm}", s.meter, s.channel) for arm, s in bench.sensors.items()]
        used += [("paths", "switch", pole) for path in bench.paths for pole in path.switch]
        for place, role, channel in used:
            if channel not in (known := self.capabilities(role).channels):
                raise InputError(
                    f"{place}: the {role} has no '{channel}'; it has {', '.join(known)}"
                )
        for path in bench.paths:
            if path.parameter:
                self.check_parameter(path.parameter)

    def capabilities(self, role: str) -> Capabilities:
        if role not in self.drivers:
            raise InputError(
                f"the sequence needs [instruments.{role}], which bench '{self.bench.name}' lacks"
            )
        declared: Capabilities = self.drivers[role].capabilities
        return self.models.get(role, declared)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def refusal(self, role: str, cause: str) -> InputError:
        as_found = ", as its model and options are" if role in self.models else ""
        return InputError(f"the {role} ({self.bench.roles[role].driver}{as_found}) {cause}")

    def check_range(self, role: str, start_hz: float, stop_hz: float) -> None:
        low, high = self.capabilities(role).frequency_hz
        if start_hz < low or stop_hz > high:
            outside = start_hz if start_hz < low else stop_hz
            raise self.refusal(role, f"covers {hertz(low)} to {hertz(high)}, not {hertz(outside)}")

    def check_parameter(self, parameter: str) -> None:
        if not re.fullmatch(self.capabilities("vna").parameters, parameter):
            raise self.refusal("vna", f"cannot measure {parameter}")

    def check_level(self, role: str, level_dbm: float) -> None:
        low, high = self.capabilities(role).level_dbm
        if level_dbm > (limit := self.bench.roles[role].max_level):
            raise InputError(
                f"{level_dbm:.1f} dBm is over the bench's limit for the {role}, {limit:g} dBm "
                f"(instruments.{role}.max_level)"
            )
        if not low <= level_dbm <= high:
            raise self.refusal(role, f"gives {low:g} to {high:g} dBm, not {level_dbm:.1f} dBm")
        own_limit_dbm = self.capabilities(role).level_limit_dbm
        if own_limit_dbm is not None and level_dbm > own_limit_dbm:
            raise InputError(
                f"{level_dbm:.1f} dBm is over the level limit that is set on the {role} itself, "
                f"{own_limit_dbm:g} dBm; raise that limit by hand if it is safe to"
            )

    def controller_travel(self, name: str) -> tuple[float, float] | None:
        """The limits that an axis's controller holds, as far as they are known yet."""
        axis = self.bench.motors[name]
        return self.capabilities(axis.instrument).travel_deg.get(axis.axis)

    def motor(self, name: str) -> Axis:
        """An axis with the travel that both the bench file and its controller allow."""
        axis = self.bench.motors[name]
        lowest, highest = self.controller_travel(name) or (axis.min, axis.max)
        return axis.model_copy(update={"min": max(axis.min, lowest), "max": min(axis.max, highest)})

    def unhomed(self, role: str) -> bool:
        """Whether a person must confirm this controller's zero after every reset."""
        homing = [axis.homing for axis in self.bench.motors.values() if axis.instrument == role]
        return getattr(self.drivers.get(role), "loses_position", False) and not all(homing)
