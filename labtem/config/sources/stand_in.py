"""A source in the cell's place, so that levelling and the reports need know no difference."""

from typing import Any

from pydantic import ValidationInfo, ValidatorFunctionWrapHandler
from pydantic_core import PydanticKnownError

from labtem.config.cell import Cell
from labtem.config.report import Calibrated
from labtem.config.sources.base import Source
from labtem.config.transmit import Transmit
from labtem.units import Array

TABLES = ("waveguide", "horn", "antenna")


class StandIn(Cell):
    """It has no septum, no geometry and no modes to warn of. E is vertical."""

    source: Source

    @classmethod
    def of(cls, source: Source) -> "StandIn":
        certificate = {key: getattr(source, key) for key in Calibrated.model_fields}
        return cls.model_construct(set(), source=source, kind=source.noun, e0=(1.0,), **certificate)

    @property
    def has_two_ports(self) -> bool:
        return not self.source.radiates

    @property
    def kind_name(self) -> str:
        return self.source.noun.capitalize()

    def e0_size(self, frequency_hz: Array) -> Array:
        return self.source.e0(frequency_hz)

    @property
    def typical_e0(self) -> float:
        raise self.source.refusal("one e0 for all frequencies")

    @property
    def e0_source(self) -> str:
        return self.source.description

    def warnings(self, frequency_hz: Array, shown_hz: Array | None = None) -> list[str]:
        return self.source.warnings(frequency_hz)


def cell_or_stand_in(value: Any, parse: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    """For a model that has the sources' tables before `cell`."""
    sources = [info.data[name] for name in TABLES if info.data.get(name)]
    if len(sources) + (value is not None) > 1:
        raise ValueError("give only one of [cell], [waveguide], [horn] and [antenna]")
    if value is not None:
        return parse(value)
    if sources:
        return StandIn.of(sources[0])
    if all(name in info.data for name in TABLES):
        raise PydanticKnownError("missing")
    return None  # the source's table is wrong, and that is the error to tell


def check_transmit(source: Source, transmit: Transmit | None) -> None:
    if not transmit:
        raise ValueError(f"[{source.noun}] only makes fields, so it needs [transmit]")
    for key in ("distance", "voltage_up_to"):
        if getattr(transmit, key):
            raise ValueError(f"transmit.{key} is for a TEM cell; leave it out with [{source.noun}]")
    if source.radiates and transmit.level_by == "analyser":
        raise ValueError(f"the {source.noun} has no far port for an analyser to read the power at")
