"""No reading at all: the generator's level, the amplifier's stated gain, and the feed's loss."""

from labtem.actions.envelope import Envelope
from labtem.actions.field_rules import Metered
from labtem.actions.gauges.base import CALCULATED, Gauge, Raw
from labtem.analysis.uncertainty import Contribution
from labtem.errors import InputError
from labtem.runner.preflight import Preflight

_WIDEST_RANGE_DB = 6.0  # the power may then be half or twice what it seems


class StatedGain(Gauge):
    name, basis = "gain", CALCULATED
    source = "only calculated, from the generator's level and the stated gain; nothing measured it"

    @property
    def _gain_db(self) -> float:
        return sum(self.given.gains_db) / 2 + self.feed_db

    def least_generator_dbm(self, target_dbm: float) -> float:
        return target_dbm - self._gain_db

    def metered(self, generator_dbm: float, raw: Raw, is_first: bool = False) -> Metered:
        power_dbm = generator_dbm + self._gain_db
        return Metered(generator_dbm, power_dbm, power_dbm, feed_db=self.feed_db)

    def check(self, preflight: Preflight, target_dbm: float, envelope: Envelope) -> None:
        least_db, most_db = self.given.gains_db
        if round(range_db := most_db - least_db, 6) > _WIDEST_RANGE_DB:
            raise InputError(
                f"with a gain of {least_db:g} to {most_db:g} dB the field could be "
                f"{range_db / 2:.3g} dB off, and nothing would read it; state transmit.least_gain "
                f"and amplifier_gain within {_WIDEST_RANGE_DB:g} dB of each other, or level by a "
                "probe, the analyser or a calibration"
            )

    def budget(self) -> list[Contribution]:
        accuracy, (least_db, most_db) = self.given.accuracy, self.given.gains_db
        lines = [
            Contribution("Generator's level", accuracy.generator),
            Contribution("Amplifier's gain", (most_db - least_db) / 2),
            Contribution("Mismatch at the source", accuracy.mismatch, "u-shaped"),
            Contribution("Mismatch at the termination", accuracy.mismatch, "u-shaped"),
        ]
        return [*(line for line in lines if line.half_width), *self.factor.budget()]
