"""The bench file: with what to measure."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator, model_validator

from labtem.analysis.uncertainty import DIVISORS, Contribution
from labtem.config.cell import Cell
from labtem.config.fields import (
    Angle,
    Duration,
    Level,
    Model,
    Text,
    Tolerance,
    capitals,
    choice,
    quantity,
)
from labtem.config.paths import SignalPath
from labtem.config.report import Laboratory
from labtem.config.sources.base import Source
from labtem.config.sources.radiators import Antenna, Horn
from labtem.config.sources.stand_in import cell_or_stand_in, check_transmit
from labtem.config.sources.waveguide import Waveguide
from labtem.config.transmit import Sensor, Transmit
from labtem.errors import InputError
from labtem.formats import quantities as q


def _address(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][^\x00-\x1f]*::[^\x00-\x1f]+", text := text.strip()):
        raise ValueError(
            "this must be a VISA address, as in TCPIP::HOST::5025::SOCKET or ASRL3::INSTR"
        )
    return text


Address = Annotated[str, AfterValidator(_address)]


def _adapter(text: str) -> str:
    """In one spelling, so that the instruments behind an adapter are seen to share it."""
    text = text.strip()
    lan = re.fullmatch(r"PRLGX-TCPIP\d*::([\w.-]+)(?:::(\d{1,5}))?::INTFC", text, re.IGNORECASE)
    if lan and (port := int(lan[2] or 1234)) < 2**16:
        return f"PRLGX-TCPIP::{lan[1].lower()}::{port}::INTFC"
    if usb := re.fullmatch(r"PRLGX-ASRL\d*::(?:COM)?([^\x00-\x1f]+)::INTFC", text, re.IGNORECASE):
        return f"PRLGX-ASRL::{usb[1]}::INTFC"
    raise ValueError(
        "this must be a Prologix adapter, as in PRLGX-TCPIP::HOST::INTFC or PRLGX-ASRL::3::INTFC"
    )


_TERMINATORS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n", "NUL": "\0"}


def _terminator(text: str) -> str:
    """Any other text would become a part of every command."""
    characters = _TERMINATORS.get(re.sub("[ +_-]", "", text).upper(), text)
    if characters not in _TERMINATORS.values():
        raise ValueError('this must be "LF", "CR", "CRLF" or "NUL"')
    return characters


Terminator = Annotated[str, AfterValidator(_terminator)]


class Instrument(Model):
    driver: str
    address: Address | None = None
    timeout: Duration = 5.0
    visa_library: Literal["@py", "@ivi"] = "@py"
    baud_rate: Annotated[int, Field(gt=0)] | None = None
    adapter: Annotated[str, AfterValidator(_adapter)] | None = None
    read_termination: Terminator | None = None
    write_termination: Terminator | None = None
    command_gap: Annotated[float, quantity(q.TIME), Field(ge=0, le=2)] | None = None
    identity: Text | None = None
    serial: Text | None = None
    calibrated: datetime.date | None = None
    calibration_due: datetime.date | None = None
    max_level: Level = 0.0

    @model_validator(mode="after")
    def _on_the_bus(self) -> Self:
        if self.adapter and self.address:
            number = "0?(?:[12]?[0-9]|30)"
            if not re.fullmatch(rf"GPIB\d*(::{number}){{1,2}}(::INSTR)?", self.address.upper()):
                raise ValueError(
                    "behind an `adapter`, the address must be GPIB::N::INSTR, with N from 0 to 30"
                )
        return self

    @property
    def link_options(self) -> dict[str, Any]:
        """The driver's arguments for the keys that are stated. A lab's driver may take no more."""
        options = {
            "baud_rate": self.baud_rate,
            "prologix": self.adapter,
            "read_termination": self.read_termination,
            "write_termination": self.write_termination,
            "command_gap_s": self.command_gap,
        }
        return {name: value for name, value in options.items() if value}


class Instruments(Model):
    analyser: Instrument | None = None
    vna: Instrument | None = None
    generator: Instrument | None = None
    generator2: Instrument | None = None
    amplifier: Instrument | None = None
    switch: Instrument | None = None
    positioner: Instrument | None = None
    positioner2: Instrument | None = None
    positioner3: Instrument | None = None
    meter: Instrument | None = None
    meter2: Instrument | None = None
    probe: Instrument | None = None
    voltmeter: Instrument | None = None
    monitor: Instrument | None = None


class Axis(Model):
    instrument: Annotated[str, choice("positioner", "positioner2", "positioner3")] = "positioner"
    axis: Annotated[str, BeforeValidator(capitals)]
    min: Annotated[Angle, Field(le=0)] = -180.0
    max: Annotated[Angle, Field(ge=0)] = 360.0
    speed: Annotated[float, quantity(q.SPEED), Field(gt=0)] = 10.0
    tolerance: Annotated[Angle, Field(gt=0, le=10)] = 0.5
    reversed: bool = False
    homing: bool = False
    home_angle: Annotated[Angle, Field(ge=-720, le=720)] = 0.0


class Axes(Model):
    turntable: Axis | None = None
    tilt: Axis | None = None
    rotator: Axis | None = None


class BudgetLine(Model):
    name: Text
    value: Tolerance
    distribution: Annotated[str, choice(*DIVISORS)] = "rectangular"

    def contribution(self) -> Contribution:
        return Contribution(self.name, self.value, self.distribution)


class SelfCheckPolicy(Model):
    history: str | None = None
    require_pass: bool = False
    max_age: Annotated[float, quantity(q.TIME), Field(gt=0)] | None = None

    @property
    def binding(self) -> bool:
        return self.require_pass or bool(self.max_age)


class Simulator(Model):
    """`labtem sim` writes this, so that its operator follows the prompts."""

    operator: Address
    time_scale: Annotated[float, Field(ge=0)] = 0.0
    practice: bool = False


class Bench(Model):
    version: Literal[1] = 1
    name: Annotated[Text, Field(min_length=1)]
    laboratory: Laboratory = Laboratory()
    waveguide: Waveguide | None = None
    horn: Horn | None = None
    antenna: Antenna | None = None
    cell: Annotated[Cell, WrapValidator(cell_or_stand_in), Field(None, validate_default=True)]
    instruments: Instruments = Instruments()
    axes: Axes = Axes()
    paths: tuple[SignalPath, ...] = ()
    transmit: Transmit | None = None
    uncertainty: tuple[BudgetLine, ...] = ()
    self_check: SelfCheckPolicy = SelfCheckPolicy()
    simulator: Simulator | None = None

    @model_validator(mode="after")
    def _connected(self) -> Self:
        needed = {axis.instrument: f"axes.{name}" for name, axis in self.motors.items()}
        for path in self.paths:
            roles = [
                path.receiver,
                *(["switch"] if path.switch else []),
                *(["generator"] if path.uses_generator else []),
            ]
            needed |= dict.fromkeys(roles, f"the path of channel {path.channel}")
            if self.cell.kind == "gtem" and path.channel not in ("a", "reflection"):
                raise ValueError(f"a GTEM cell has one port, so it has no channel {path.channel}")
        needed |= {sensor.meter: f"transmit.{arm}" for arm, sensor in self.sensors.items()}
        for role, user in needed.items():
            if role not in self.roles:
                raise ValueError(f"{user} needs [instruments.{role}]")
        distinct: dict[str, list[Any]] = {
            "paths have the same channel and receiver": [
                (p.channel, p.receiver) for p in self.paths
            ],
            "axes are the same motor": [(a.instrument, a.axis) for a in self.motors.values()],
            "sensors are the same": [(s.meter, s.channel) for s in self.sensors.values()],
            "instruments have the same address": [
                (i.adapter, i.address) for i in self.roles.values() if i.address
            ],
        }
        for what, items in distinct.items():
            if len(set(items)) < len(items):
                raise ValueError(f"two {what}")
        for index, one in enumerate(self.paths):
            for other in self.paths[:index]:
                apart = any(other.switch.get(pole, s) != s for pole, s in one.switch.items())
                if (one.receiver, one.parameter) == (other.receiver, other.parameter) and not apart:
                    raise ValueError(
                        f"channels {other.channel} and {one.channel} share an input of the "
                        f"{one.receiver}, so they need different `switch` states"
                    )
        return self

    @model_validator(mode="after")
    def _feeds_its_source(self) -> Self:
        if self.source:
            check_transmit(self.source, self.transmit)
        return self

    @property
    def source(self) -> Source | None:
        """What makes the field, if it is no cell. `cell` then only stands in for it."""
        return self.waveguide or self.horn or self.antenna

    @property
    def field_space(self) -> str:
        """What an EUT is put in, or taken out of."""
        if not self.source:
            return "cell"
        return "beam" if self.source.radiates else self.source.noun

    @property
    def facing(self) -> str:
        """What an EUT's front is turned toward."""
        return self.source.facing if self.source else "port"

    @property
    def roles(self) -> dict[str, Instrument]:
        return {role: instrument for role, instrument in self.instruments if instrument}

    @property
    def motors(self) -> dict[str, Axis]:
        return {name: axis for name, axis in self.axes if axis}

    @property
    def sensors(self) -> dict[str, Sensor]:
        arms = {arm: getattr(self.transmit, arm, None) for arm in ("forward", "reflected")}
        return {arm: sensor for arm, sensor in arms.items() if sensor}

    @property
    def binding_preconditions(self) -> tuple[str, ...]:
        """The procedures without whose word this bench may not measure."""
        return ("self-check",) if self.self_check.binding else ()

    def find_path(self, channel: str, receiver: str) -> SignalPath | None:
        return next((p for p in self.paths if (p.channel, p.receiver) == (channel, receiver)), None)

    def path(self, channel: str, receiver: str) -> SignalPath:
        if found := self.find_path(channel, receiver):
            return found
        raise InputError(
            f"bench '{self.name}' has no path from the cell's channel {channel} to the "
            f'{receiver}; add [[paths]] with channel = "{channel}" and receiver = "{receiver}"'
        )

    def overdue(self, today: datetime.date) -> dict[str, str]:
        return {
            role: f"The {role}'s calibration was due on {instrument.calibration_due}."
            for role, instrument in self.roles.items()
            if instrument.calibration_due and instrument.calibration_due < today
        }
