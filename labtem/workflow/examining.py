"""What one instrument says of itself. Beyond RF off and a stop, no setting is changed."""

from dataclasses import dataclass, field
from typing import Any

from labtem.config.bench import Axis
from labtem.config.review.keys import is_given
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.runner.positioning import controller_angle
from labtem.runner.preflight import RF_ROLES, SOURCES, Preflight
from labtem.units import hertz
from labtem_drivers import AxisError, Capabilities, DriverError, SetupError

_FAULTS = (DriverError, AxisError, SetupError, BenchFault)
_CONNECT = (
    "Check that it is on, its cable, the address and port, and that no other program holds it."
)
_ADVICE = {
    "refused": _CONNECT,
    "cannot open": _CONNECT,
    "no reply": "Check the address, the baud rate and that remote control is on, or "
    "raise `timeout`.",
    "it reports": "Those errors are now cleared; run the doctor again.",
}


@dataclass
class Examination:
    """`finding` has the faults if there are any, and else what a round trip showed."""

    role: str
    address: str | None
    calibration: str | None
    ok: bool = True
    identity: str | None = None
    finding: str = ""
    fix: str | None = None
    model: str | None = None
    state: dict[str, str] = field(default_factory=dict)
    leftovers: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    angles_deg: dict[str, float | None] = field(default_factory=dict)
    trials: list[dict[str, Any]] = field(default_factory=list)

    def add_fault(self, finding: str, fix: str | None) -> None:
        if self.ok:
            self.finding = finding
        elif finding not in self.finding:  # several checks may meet the same fault
            self.finding += f"; {finding}"
        if fix and fix not in (self.fix or ""):
            self.fix = f"{self.fix} {fix}" if self.fix else fix
        self.ok = False

    def add_error(self, error: Exception, place: str = "") -> None:
        if isinstance(error, SetupError):
            fix: str | None = "No run can put that right. Do so, and run the doctor again."
        elif isinstance(error, AxisError):
            fix = "Look at the axis and its limit switches, and clear the fault at the controller."
        else:
            fix = next((fix for sign, fix in _ADVICE.items() if sign in str(error)), None)
        self.add_fault(f"{place}{error}", fix)


def reach(live: LiveBench, found: Examination) -> None:
    """Gives `found` an identity only if it is the right instrument and, as a source, is off."""
    role = found.role
    try:
        live.open(role)
        found.identity = live.identify(role)
    except _FAULTS as error:
        found.add_error(error)
        if role in RF_ROLES:
            found.add_fault("RF MAY STILL BE ON", "Turn its output off by hand.")
        live.forget(role)


def examine(live: LiveBench, found: Examination) -> None:
    """Each check is made, whichever failed before it."""
    for check in (_round_trip, _stock, _level, _axes):
        try:
            check(live, found)
        except _FAULTS as error:
            found.add_error(error)
            try:
                live.open(found.role)
                live.identify(found.role)
            except _FAULTS:
                return


def _round_trip(live: LiveBench, found: Examination) -> None:
    found.finding = live[found.role].round_trip()


def _stock(live: LiveBench, found: Examination) -> None:
    stock = live.take_stock(found.role)
    found.state, found.leftovers = stock.state, stock.leftovers
    found.cautions += stock.cautions
    if stock.capabilities:
        live.preflight.models[found.role] = stock.capabilities
        found.model = _describe(stock.capabilities)


def _describe(model: Capabilities) -> str | None:
    unstated = Capabilities()
    parts = []
    if model.frequency_hz != unstated.frequency_hz:
        parts.append(" to ".join(map(hertz, model.frequency_hz)))
    if model.level_dbm != unstated.level_dbm:
        parts.append("{:g} to {:g} dBm".format(*model.level_dbm))
    if model.detectors:
        parts.append(f"detectors {', '.join(model.detectors)}")
    if model.channels:
        parts.append(f"channels {', '.join(model.channels)}")
    return "; ".join(parts) or None


def _level(live: LiveBench, found: Examination) -> None:
    if found.role not in SOURCES:
        return
    given = live.bench.roles[found.role]
    model = live.preflight.capabilities(found.role)
    lowest_dbm, highest_dbm = model.level_dbm
    if model.level_limit_dbm is not None:
        highest_dbm = min(highest_dbm, model.level_limit_dbm)
    limit = f"instruments.{found.role}.max_level is {given.max_level:g} dBm"
    if given.max_level < lowest_dbm:
        found.add_fault(
            f"{limit}, but its lowest level is {lowest_dbm:g} dBm",
            "Raise max_level, with a pad after the source if need be.",
        )
    elif given.max_level > highest_dbm and is_given(given, "max_level"):
        found.cautions.append(f"{limit}, but it gives at most {highest_dbm:g} dBm.")


def _axes(live: LiveBench, found: Examination) -> None:
    for name, axis in live.bench.motors.items():
        if axis.instrument != found.role:
            continue
        found.angles_deg[name] = None
        _travel(live.preflight, name, found)
        if live[found.role].loses_position:  # its angles mean nothing until a run finds its zero
            continue
        try:
            _axis(live[found.role], name, axis, found)
        except (AxisError, SetupError) as error:
            found.add_error(error, f"the {name}: ")


def _travel(preflight: Preflight, name: str, found: Examination) -> None:
    stated, allowed = preflight.bench.motors[name], preflight.motor(name)
    if not (travel := preflight.controller_travel(name)):
        return
    limits = "it limits the {} to {:g}° to {:g}°".format(name, *travel)
    if controller_angle(allowed, 0) is None:
        found.add_fault(f"{limits}, which leaves out its zero", "Widen the controller's limits.")
    elif allowed != stated and (is_given(stated, "min") or is_given(stated, "max")):
        found.cautions.append(f"{limits}, but axes.{name} has {stated.min:g}° to {stated.max:g}°.")


def _axis(device: Any, name: str, axis: Axis, found: Examination) -> None:
    found.angles_deg[name] = angle_deg = device.angle(axis.axis)
    turns = (-1, 0, 1) if getattr(device, "modulo_360", False) else (0,)
    lowest_deg, highest_deg = axis.min - axis.tolerance, axis.max + axis.tolerance
    if not any(lowest_deg <= angle_deg + 360 * turn <= highest_deg for turn in turns):
        found.add_fault(
            f"the {name} stands at {angle_deg:g}°, outside its {axis.min:g}° to {axis.max:g}°",
            f"Mind its cables and bring it back, or correct axes.{name}.min and max.",
        )
