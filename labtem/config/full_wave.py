"""The bench file's [cell.full_wave] table: what a model in three dimensions needs to know."""

from typing import Annotated

from pydantic import Field

from labtem.config.fields import Frequency, Length, Model, Offset, quantity
from labtem.formats import quantities as q

CONDUCTIVITY = q.Kind("conductivity", {"S/m": lambda v: v, "mS/m": lambda v: v / 1e3}, bare=True)
_Gap = Annotated[float, quantity(q.LENGTH), Field(ge=0, le=1e3)]


class DebyePole(Model):
    step: Annotated[float, Field(gt=0, le=1e6)]
    time: Annotated[float, quantity(q.DELAY), Field(gt=0)]


class AbsorberLayer(Model):
    thickness: Length
    permittivity: Annotated[float, Field(ge=1, le=1e3)] = 1.0
    conductivity: Annotated[float, quantity(CONDUCTIVITY), Field(ge=0, le=1e3)] = 0.0
    debye: tuple[DebyePole, ...] = ()
    pyramids: bool = False


class EutBox(Model):
    width: Length
    height: Length
    length: Length
    bottom: _Gap
    x: Offset = 0.0
    z: Offset = 0.0


class FullWave(Model):
    band: tuple[Frequency, Frequency] | None = None
    volume: tuple[Length, Length, Length] | None = None
    order: Annotated[int, Field(ge=2, le=4)] = 3
    box: EutBox | None = None
    length: Length | None = None
    apex_height: _Gap = 0.0
    resistance: Annotated[float, quantity(q.IMPEDANCE), Field(gt=0)] | None = None
    resistor_length: Length | None = None
    clearance: _Gap = 0.0
    absorber: Annotated[tuple[AbsorberLayer, ...], Field(max_length=12)] = ()

    def given(self, *names: str) -> list[str]:
        return [name for name in names if name in self.model_fields_set]
