"""What lies between the cell's port and a receiver."""

import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationInfo,
    model_validator,
)

from labtem.analysis.curve import Curve
from labtem.analysis.schemes import CHANNELS, HYBRID
from labtem.config.fields import Decibels, Model, Tolerance, attached, choice, quantity, word
from labtem.config.report import Calibrated
from labtem.formats import quantities as q
from labtem.formats.calibrations import is_loss_table, read_correction
from labtem.formats.text import File
from labtem.formats.touchstone import is_touchstone
from labtem.units import Array

# By the word given as a path's `reference`: what the antenna on R1 is fixed to.
_ANTENNAS = {"antenna": "EUT", "turntable-antenna": "turntable"}


class Correction(Calibrated):
    """A cable, attenuator, preamplifier, hybrid or coupler."""

    loss: Tolerance | None = None
    gain: Decibels | None = None
    file: str | None = None
    parameter: str | None = None
    delay: Annotated[float, quantity(q.DELAY)] = 0.0
    hold_ends: bool = False
    _curve: Curve | None = PrivateAttr(None)
    _file: File | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _one_value(self, info: ValidationInfo) -> Self:
        if [self.loss, self.gain, self.file].count(None) != 2:
            raise ValueError("give one of loss, gain and file")
        if self.file is not None:
            self._file = attached(info, self.file)
            stored = info.context is not None and info.context.folder is None
            self._curve = read_correction(self._file, self.parameter, stored)
        return self

    @property
    def curve(self) -> Curve | None:
        return self._curve

    @property
    def constant_db(self) -> float:
        return (self.gain or 0) - (self.loss or 0)

    @property
    def is_touchstone(self) -> bool:
        return self._file is not None and is_touchstone(self._file)

    @property
    def is_loss_table(self) -> bool:
        return self._file is not None and is_loss_table(self._file)

    @property
    def value(self) -> str:
        return self.file or f"{self.constant_db:+g} dB"

    def __str__(self) -> str:
        return f"{self.name} ({self.value})" if self.name else self.value

    def response(self, frequency_hz: Array) -> Array:
        """(2, frequencies): the gain in dB and the phase in degrees."""
        gain_db = np.full(len(frequency_hz), self.constant_db)
        own = np.array([gain_db, -360 * frequency_hz * self.delay])
        return own + (self._curve.at(frequency_hz, self.hold_ends) if self._curve else 0)

    def warnings(self, frequency_hz: Array) -> list[str]:
        if self._curve and not self._curve.covers(frequency_hz):
            return [f"{self.file} does not cover every frequency; its end values are held."]
        return []


Corrections = tuple[Correction, ...]


def response(corrections: Corrections, frequency_hz: Array) -> Array:
    return sum((c.response(frequency_hz) for c in corrections), np.zeros((2, len(frequency_hz))))


def _parameter(text: str) -> str:
    if not re.fullmatch("S[1-4][1-4]|[AB]/R1", text := text.upper().replace(" ", "")):
        raise ValueError("this must be an S-parameter such as S21, or A/R1 or B/R1")
    return text


def _poles(poles: dict[str, Literal[0, 1]]) -> dict[str, int]:
    return {pole.upper(): state for pole, state in poles.items()}


class SignalPath(Model):
    """`reference` lies between the outside generator and the VNA's R1 input.

    In its place a file may name an antenna that feeds R1, which is then `antenna`.
    `calibrated` says whether the corrections reckon with the VNA's own correction being on.
    """

    channel: Annotated[str, choice(*CHANNELS, "reflection")] = "a"
    receiver: Annotated[str, choice("analyser", "vna")] = "analyser"
    parameter: Annotated[str, AfterValidator(_parameter)] = ""
    switch: Annotated[dict[str, Literal[0, 1]], AfterValidator(_poles)] = Field(default={})
    corrections: Corrections = ()
    reference: Corrections = ()
    calibrated: bool | None = None
    _antenna: str = PrivateAttr("")

    @model_validator(mode="wrap")
    @classmethod
    def _with_antenna(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(given, dict) and isinstance(name := given.get("reference"), str):
            path = validate(given | {"reference": ()})
            path._antenna = _ANTENNAS[word(name, tuple(_ANTENNAS))]
        else:
            path = validate(given)
        return path._consistent()

    def _consistent(self) -> Self:
        if (self.receiver == "vna") != bool(self.parameter):
            raise ValueError('a path to the VNA, and no other, needs a parameter such as "S21"')
        if ("/" in self.parameter) != bool(self.reference or self.antenna):
            raise ValueError(
                "A/R1 and B/R1, and no others, need `reference`: the loss from the generator to "
                'R1, or "antenna"'
            )
        if self.channel == "reflection" and not re.fullmatch(r"S(\d)\1", self.parameter):
            raise ValueError('the reflection needs the VNA, and a parameter such as "S22"')
        if self.calibrated is not None and not self.parameter.startswith("S"):
            raise ValueError("`calibrated` is only for a path to the VNA with an S-parameter")
        if self.channel == "reflection" and self.calibrated is False:
            raise ValueError("the reflection needs a calibrated VNA; take `calibrated` out")
        hybrid = any(c.file or (c.loss or 0) >= 3 for c in self.corrections)
        if self.channel in HYBRID and not hybrid:
            raise ValueError("list the hybrid among the corrections, with its 3.01 dB in its loss")
        return self

    @property
    def antenna(self) -> str:
        """What the reference antenna is fixed to, "EUT" or "turntable"; empty with none."""
        return self._antenna

    @property
    def uses_generator(self) -> bool:
        return "/" in self.parameter and not self.antenna

    def response(self, frequency_hz: Array) -> Array:
        """What to take from a reading to refer it to the port: dB and degrees."""
        return response(self.corrections, frequency_hz) - response(self.reference, frequency_hz)

    def warnings(self, frequency_hz: Array) -> list[str]:
        return [w for c in (*self.corrections, *self.reference) for w in c.warnings(frequency_hz)]
