"""The kinds of value that a sequence or bench file holds."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
)

from labtem.errors import suggestion
from labtem.formats import quantities as q
from labtem.formats.text import File, printable


class Model(BaseModel):
    # Building only the models that a command uses saves start-up time.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def quantity(kind: q.Kind) -> BeforeValidator:
    return BeforeValidator(lambda value: q.parse_quantity(value, kind))


def capitals(value: object) -> str:
    return str(value).strip().upper()


def plain_word(value: object) -> str:
    return re.sub(r"[\s_]+", "-", str(value).strip().lower())


def word(value: object, choices: tuple[str, ...]) -> str:
    """One of some words, in any case and with any spacing."""
    found = plain_word(value)
    if found not in choices:
        raise ValueError(f"'{value}' is not known; {suggestion(found, choices)}")
    return found


def choice(*choices: str) -> BeforeValidator:
    return BeforeValidator(lambda value: word(value, choices))


def attached(info: ValidationInfo, name: object) -> File:
    if not isinstance(name, str) or "\0" in name or info.context is None:
        raise ValueError("this must be a file's name, in quotes")
    file: File = info.context.attachment(name)
    return file


def table(reader: Callable[[File], Any]) -> PlainValidator:
    """The key names a file, relative to the one that holds the key."""
    return PlainValidator(lambda name, info: reader(attached(info, name)))


def _radio_frequency(value: float) -> float:
    if not 1 <= value <= 200e9:
        raise ValueError(f"{value:g} Hz is outside 1 Hz to 200 GHz; check the unit")
    return value


Text = Annotated[str, Field(max_length=5000, coerce_numbers_to_str=True), AfterValidator(printable)]
Frequency = Annotated[float, quantity(q.FREQUENCY), AfterValidator(_radio_frequency)]
Duration = Annotated[float, quantity(q.TIME), Field(gt=0, le=3600)]
Offset = Annotated[float, quantity(q.LENGTH), Field(ge=-1e3, le=1e3)]
Length = Annotated[float, quantity(q.LENGTH), Field(gt=0, le=1e5)]
Angle = Annotated[float, quantity(q.ANGLE)]
Decibels = Annotated[float, quantity(q.DECIBEL)]
Tolerance = Annotated[float, quantity(q.DECIBEL), Field(ge=0)]
Level = Annotated[float, quantity(q.LEVEL), Field(ge=-200, le=100)]
FieldStrength = Annotated[float, quantity(q.FIELD), Field(gt=0, le=1e5)]
Share = Annotated[float, quantity(q.FRACTION), Field(ge=0, le=1)]
Reflection = Annotated[float, Field(gt=0, lt=1)]
