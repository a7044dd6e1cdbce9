"""The sequence keys of the immunity test."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from labtem.analysis.curve import Curve
from labtem.config.fields import (
    Duration,
    FieldStrength,
    Frequency,
    Model,
    Share,
    Text,
    Tolerance,
    table,
    word,
)
from labtem.config.sequence import Position, Positions, SpotSequence
from labtem.formats.calibrations import read_forward_power
from labtem.formats.field_calibration import FieldCalibration, read_field_calibration
from labtem.units import hertz

OVER_RANGE = 9e37  # SCPI meters say 9.9E37, and 9.91E37 for "not a number"
HEARTBEAT = "heartbeat"
WRONG_LINE = -1.0  # stands among a heartbeat's seconds of silence
_UNITS = {
    "dc-volts": "V",
    "ac-volts": "V",
    "dc-amps": "A",
    "ac-amps": "A",
    "ohms": "Ω",
    "hertz": "Hz",
    HEARTBEAT: "s of silence",
}
_PYTHON_TIMEOUT_S = 2.0
_NOT = r"(?<![A-Za-z])(?i:not)[ _-]+"


class Pulse(Model):
    width: Annotated[Duration, Field(ge=2e-6, le=1)]
    period: Annotated[Duration, Field(le=10)]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.width >= self.period:
            raise ValueError("width must be shorter than period")
        return self


class Modulation(Model):
    depth: Share = 0.8
    rate: Frequency = 1e3
    pulse: Pulse | None = None
    conserve_peak: bool = False

    @model_validator(mode="before")
    @classmethod
    def _pulses_replace_am(cls, given: Any) -> Any:
        return {"depth": "0 %"} | given if isinstance(given, dict) and "pulse" in given else given

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.pulse and self.depth:
            raise ValueError("give either AM's depth or a pulse")
        return self

    def __str__(self) -> str:
        if pulse := self.pulse:
            scale, unit = (1e6, "µs") if pulse.width < 1e-3 else (1e3, "ms")
            return f"pulses of {scale * pulse.width:g} {unit} every {scale * pulse.period:g} {unit}"
        return f"{100 * self.depth:g} % AM at {hertz(self.rate)}" if self.depth else "no modulation"


def _function(value: object) -> str:
    """Only the form of a Python function's name is checked here. Nothing is imported."""
    if ":" not in str(value):
        return word(value, tuple(_UNITS))
    if not re.fullmatch(r"\w+(\.\w+)*:\w+", name := str(value).strip()):
        raise ValueError('name a Python function as "module:function", with no .py and no ()')
    return name


class Monitor(Model):
    function: Annotated[str, BeforeValidator(_function)]
    min: float | None = None
    max: float | None = None
    timeout: Duration | None = None
    expect: Text = ""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        limits = [self.min, self.max]
        if self.is_heartbeat:
            if not self.timeout or limits != [None, None]:
                raise ValueError(
                    "a heartbeat needs timeout, its longest silence, and no min or max"
                )
        elif self.expect:
            raise ValueError("expect is only for a heartbeat")
        elif self.timeout and not self.is_python:
            raise ValueError("a meter's timeout belongs in the bench file")
        elif None in limits and not (self.is_python and limits == [None, None]):
            raise ValueError("give both min and max")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("max must be above min")
        return self

    @property
    def is_heartbeat(self) -> bool:
        return self.function == HEARTBEAT

    @property
    def is_python(self) -> bool:
        return ":" in self.function

    @property
    def is_yes_or_no(self) -> bool:
        return self.is_python and self.min is None

    @property
    def timeout_s(self) -> float:
        return self.timeout or _PYTHON_TIMEOUT_S

    @property
    def unit(self) -> str:
        return "1 is True" if self.is_yes_or_no else _UNITS.get(self.function, "")

    @property
    def window(self) -> tuple[float, float]:
        if self.min is not None and self.max is not None:
            return self.min, self.max
        return (0.0, self.timeout_s) if self.is_heartbeat else (1.0, 1.0)

    def accepts(self, value: float) -> bool:
        lowest, highest = self.window
        return abs(value) < OVER_RANGE and lowest <= value <= highest

    def is_beat(self, line: str) -> bool:
        """There is no "OK" in "NOK", "BROKEN" or "NOT OK". Digits may touch it, as a count does."""
        before = r"(?<![^\W\d_])" if self.expect[:1].isalpha() else ""
        after = r"(?![^\W\d_])" if self.expect[-1:].isalpha() else ""
        expected = before + re.escape(self.expect) + after
        denied = self.expect and re.search(rf"{_NOT}{expected}", line)
        return bool(re.search(expected, line)) and not denied

    def said(self, value: float, read: str = "read") -> str:
        """What it showed, to follow "the monitor"."""
        if self.is_heartbeat and value == WRONG_LINE:
            return f"heard a line without {self.expect!r} (see transcript.log)"
        if self.is_heartbeat:
            line = f"line with {self.expect!r}" if self.expect else "line"
            return f"heard no {line} for {value:.2g} s"
        if self.is_yes_or_no:
            return f"returned {bool(value)}"
        return f"{read} {value:g}" if abs(value) < OVER_RANGE else f"{read} over range"

    def __str__(self) -> str:
        if self.is_heartbeat:
            line = f"a line with {self.expect!r}" if self.expect else "any line"
            return f"a heartbeat: {line} at least every {self.timeout_s:g} s"
        if self.is_yes_or_no:
            return f"{self.function}, which must return True"
        return f"{self.function}, {self.min:g} to {self.max:g}"


class Threshold(Model):
    range: Annotated[Tolerance, Field(ge=0, le=60)] = 20.0
    resolution: Annotated[Tolerance, Field(ge=0.1)] = 0.4


class ImmunitySequence(SpotSequence):
    field: FieldStrength
    dwell: Duration = 1.0
    reaction_time: Duration = 1.0
    modulation: Modulation = Modulation()
    positions: Annotated[Positions, Field(min_length=1)] = (Position(),)
    forward_power: Annotated[Curve, table(read_forward_power)] | None = None
    calibration: Annotated[FieldCalibration, table(read_field_calibration)] | None = None
    saturation_check: bool = False
    monitor: Monitor | None = None
    threshold: Threshold = Threshold()

    @model_validator(mode="after")
    def _one_table(self) -> Self:
        if self.forward_power and self.calibration:
            raise ValueError("give either forward_power or calibration")
        return self

    @property
    def carrier_v_m(self) -> float:
        """With the peak conserved, `field` is that of the crests."""
        return self.field / (1 + self.modulation.depth * self.modulation.conserve_peak)
