"""What the levelling loop and the checks need of any gauge."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from labtem.actions.envelope import Envelope
from labtem.actions.field_factor import FieldFactor
from labtem.actions.field_rules import Metered
from labtem.analysis.uncertainty import Contribution
from labtem.config.bench import Bench
from labtem.config.paths import response
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Reading
from labtem.units import Array, hertz

# Before the names of the arrays that are read with the modulation on, at the end of the dwell,
# and after the saturation check's step down.
MODULATED, HELD, LOWERED = "modulated_", "held_", "lowered_"
MEASURED_FIELD, MEASURED_POWER, CALCULATED = "measured field", "measured power", "calculated"
Raw = Mapping[str, float]


class Gauge:
    """At one frequency. Whatever it reads is referred to a power in dBm at the cell's input."""

    name: ClassVar[str]
    basis: ClassVar[str]
    source: ClassVar[str]  # ends the sentence "The field was …"
    array_names: ClassVar[tuple[str, ...]] = ()
    is_coarse: ClassVar[bool] = True  # its readings may scatter or step by tenths of a dB
    roles: tuple[str, ...] = ()

    def __init__(self, bench: Bench, factor: FieldFactor, frequency_hz: float) -> None:
        assert bench.transmit
        self.bench, self.given = bench, bench.transmit
        self.factor, self.frequency_hz = factor, frequency_hz
        self.feed_db = float(response(self.given.feed, np.array([frequency_hz]))[0, 0])
        if self.feed_db > 0:
            raise InputError(
                f"transmit.feed gains {self.feed_db:.2g} dB at {hertz(frequency_hz)}; it is for "
                "losses, and all gain belongs in transmit.amplifier_gain"
            )

    def read(self, live: LiveBench) -> dict[str, float]:
        return {}

    def metered(self, generator_dbm: float, raw: Raw, is_first: bool = False) -> Metered:
        raise NotImplementedError

    def budget(self) -> list[Contribution]:
        """Of the field, in dB."""
        raise NotImplementedError

    def least_generator_dbm(self, target_dbm: float) -> float:
        """What reaches the target if the amplifier has its most gain."""
        return target_dbm - self.given.amplifier_gain - self.feed_db

    @property
    def least_first_step_dbm(self) -> float:
        """The least power from which it can tell the amplifier's gain."""
        return -math.inf

    @property
    def most_first_step_dbm(self) -> float:
        """The most power that it would survive if it were not wired as the bench file says."""
        return math.inf

    @property
    def sees_reflection(self) -> bool:
        return False

    def sees(self, envelope: Envelope) -> bool:
        """Whether its reading means anything while that modulation is on."""
        return False

    def too_weak(self, forward_dbm: float) -> str | None:
        return None

    def check(self, preflight: Preflight, target_dbm: float, envelope: Envelope) -> None:
        """Refuse, before the run, what it cannot do."""

    def prepare(self, live: LiveBench, target_dbm: float, envelope: Envelope) -> None:
        """With RF off."""

    def raw(self, arrays: Mapping[str, Array], prefix: str = "", step: int = -1) -> Raw:
        present = [name for name in self.array_names if prefix + name in arrays]
        return {name: float(arrays[prefix + name][step]) for name in present}

    def stored(self, reading: Reading, prefix: str = "", step: int = -1) -> Metered | None:
        """One of a reading's looks, with today's corrections."""
        levels_dbm, raw = reading.arrays["generator_dbm"], self.raw(reading.arrays, prefix, step)
        if not raw and (prefix or self.array_names):
            return None
        is_first = step == 0 and len(levels_dbm) > 1
        return self.metered(float(levels_dbm[step]), raw, is_first)

    def settled(self, reading: Reading) -> Metered:
        last = self.stored(reading)
        assert last
        return last

    def least_net_dbm(self, reading: Reading) -> float:
        return self.settled(reading).net_dbm
