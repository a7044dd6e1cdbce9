"""What a report says that no instrument can: who tested what, for whom, and with what."""

import datetime
from typing import Annotated, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from labtem.config.fields import Model, Text
from labtem.formats.pictures import Picture, read_picture

MOST_PHOTOS = 24
M = TypeVar("M", bound=Model)


def _picture(name: object, info: ValidationInfo) -> Picture:
    if not isinstance(name, str) or "\0" in name or info.context is None:
        raise ValueError("this must be a picture's file name, in quotes")
    return read_picture(info.context.picture(name))


def _no_number(value: object) -> object:
    """A bare 2026 would be taken for seconds since 1970."""
    if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
        raise ValueError("this must be a date, as in 2026-03-31")
    return value


def _with_unit(value: object) -> object:
    if not isinstance(value, str):
        raise ValueError('give this in quotes with its unit, as in "23 °C", "45 %" or "101 kPa"')
    return value


PictureFile = Annotated[Picture, PlainValidator(_picture)]
Date = Annotated[datetime.date, BeforeValidator(_no_number)]
Measured = Annotated[Text, BeforeValidator(_with_unit)]


class Calibrated(Model):
    """A piece of equipment that has a certificate."""

    name: Text = ""
    serial: Text = ""
    calibrated: Date | None = None
    calibration_due: Date | None = None


class Laboratory(Model):
    name: Text = ""
    address: Text = ""
    place: Text = ""  # where the bench stands
    logo: PictureFile | None = None


class Climate(Model):
    temperature: Measured = ""
    humidity: Measured = ""
    pressure: Measured = ""


class Photo(Model):
    file: PictureFile
    caption: Text = ""


class Report(Model):
    number: Text = ""
    customer: Text = ""
    customer_address: Text = ""
    operator: Text = ""
    received: Date | None = None
    tested: Date | None = None  # for saved files; a run knows its own
    issued: Date | None = None
    deviations: Text = ""
    authorised_by: Text = ""
    climate: Climate = Climate()
    photos: Annotated[tuple[Photo, ...], Field(max_length=MOST_PHOTOS)] = ()

    @model_validator(mode="after")
    def _number_fits(self) -> Self:
        if len(self.number) > 48 or "\n" in self.number:
            raise ValueError("`number` stands on every page: keep it to one line of 48 characters")
        return self


class Item(Model):
    name: Text = ""
    serial: Text = ""
    notes: Text = ""


class Details(Model):
    """A file of what became known after the test. It holds nothing that a result rests on."""

    version: Literal[1] = 1
    laboratory: Laboratory = Laboratory()
    report: Report = Report()
    eut: Item = Item()
    equipment: Annotated[tuple[Calibrated, ...], Field(max_length=100)] = ()

    @model_validator(mode="after")
    def _named(self) -> Self:
        if not all(one.name.strip() for one in self.equipment):
            raise ValueError("each [[equipment]] needs a `name`")
        return self


def overlaid(stored: M, later: Model) -> M:
    """With each key that `later` gives in place of its own."""
    given = {key: getattr(later, key) for key in later.model_fields_set}
    for key, value in given.items():
        if isinstance(value, Model):
            given[key] = overlaid(getattr(stored, key), value)
    return stored.model_copy(update=given)
