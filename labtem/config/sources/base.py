"""What a waveguide, a horn and an antenna have in common."""

from typing import ClassVar, Protocol

import numpy as np

from labtem.analysis.uncertainty import Contribution
from labtem.config.report import Calibrated
from labtem.errors import InputError
from labtem.units import Array, hertz, where


class Physics(Protocol):
    def e0(self, frequency_hz: float) -> float: ...

    def outside(self, frequency_hz: float) -> str | None: ...


class Source(Calibrated):
    """It makes a known field for a probe or an EUT, and receives nothing."""

    noun: ClassVar[str]  # also its table's name
    facing: ClassVar[str] = "port"  # what the operator turns a face toward
    radiates: ClassVar[bool] = False

    @property
    def physics(self) -> Physics:
        raise NotImplementedError

    @property
    def description(self) -> str:
        """All that the field rests on."""
        raise NotImplementedError

    @property
    def preparation(self) -> str:
        """For the operator, before RF first comes on."""
        raise NotImplementedError

    def instruction(self, subject: str) -> str:
        """Where the "probe" or the "EUT" goes."""
        raise NotImplementedError

    def budget(self, frequency_hz: Array) -> list[Contribution]:
        """As fractions of the field, at the worst of the frequencies. Net power is not in it."""
        raise NotImplementedError

    def scope(self, frequency_hz: Array) -> list[str]:
        """What a verdict says of where the field is known, and of which field it is."""
        raise NotImplementedError

    def warnings(self, frequency_hz: Array) -> list[str]:
        return []

    def outside(self, frequency_hz: float) -> str | None:
        return self.physics.outside(frequency_hz)

    def e0(self, frequency_hz: Array) -> Array:
        """In V/m per √W of net power. Outside its range there is no number, but a refusal."""
        listed_hz = frequency_hz.tolist()
        causes = [self.outside(hz) for hz in listed_hz]
        if refused := [(hz, cause) for hz, cause in zip(listed_hz, causes, strict=True) if cause]:
            (first_hz, cause), *others = refused
            text = f"the {self.noun}'s field is not known at {hertz(first_hz)}: {cause}"
            if others:
                others_hz = np.array([hz for hz, _ in others])
                text += f". Nor is it at {where(others_hz, others_hz > 0)}"
            raise InputError(text)
        return np.array([self.physics.e0(hz) for hz in listed_hz])

    def refusal(self, what: str) -> InputError:
        return InputError(
            f"{what} needs a TEM or GTEM cell, but the bench has [{self.noun}], which serves only "
            "to calibrate probes and to test immunity"
        )
