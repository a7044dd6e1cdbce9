"""The way from generator to field at one frequency: its gauges and its ratings."""

import math
from contextlib import suppress
from typing import Self

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.field_factor import FieldFactor
from labtem.actions.gauges.base import Gauge
from labtem.actions.gauges.far_port import CHANNEL, FarPort
from labtem.actions.gauges.field_probe import FieldProbe
from labtem.actions.gauges.meters import Meters
from labtem.actions.gauges.replay import Replay
from labtem.actions.gauges.stated_gain import StatedGain
from labtem.analysis.curve import Curve
from labtem.config.bench import Bench
from labtem.config.paths import response
from labtem.config.transmit import Transmit
from labtem.errors import InputError
from labtem.formats.field_calibration import FieldCalibration
from labtem.store.reading import Reading
from labtem.units import to_db, to_watts

_GAUGES = {gauge.name: gauge for gauge in (Meters, FarPort, FieldProbe, StatedGain)}
_FIELD_ROUNDING = 1.01  # so that a field equal to its rating is not refused for a rounding


def transmit_of(bench: Bench) -> Transmit:
    if not bench.transmit:
        raise InputError(f"the sequence makes a field, but bench '{bench.name}' has no [transmit]")
    return bench.transmit


class Transmitter:
    """Powers are in dBm at the cell's input.

    `gauge` sets the level. A bench's meters are among the `gauges` whatever does, for their checks.
    """

    def __init__(
        self, bench: Bench, frequency_hz: float, by: str | FieldCalibration = "meters"
    ) -> None:
        self.given, self.bench, self.frequency_hz = transmit_of(bench), bench, frequency_hz
        self.factor = FieldFactor(bench.cell, self.given, frequency_hz)
        place = bench, self.factor, frequency_hz
        self.gauge: Gauge = _GAUGES[by](*place) if isinstance(by, str) else Replay(*place, by)
        guards = [Meters(*place)] if self.given.has_meters and by != Meters.name else []
        self.gauges = (self.gauge, *guards)
        self.roles = ("generator", *(role for gauge in self.gauges for role in gauge.roles))

    @classmethod
    def of(
        cls, reading: Reading, bench: Bench, calibration: FieldCalibration | None = None
    ) -> Self:
        """With the gauge that the reading was levelled by, whichever today's bench names."""
        by = reading.settings.get("levelled_by", Meters.name)
        frequency_hz = float(reading.arrays["frequency_hz"][0])
        return cls(bench, frequency_hz, calibration if calibration and by == Replay.name else by)

    @property
    def reading_gauges(self) -> list[Gauge]:
        """Those that read an instrument."""
        return [gauge for gauge in self.gauges if gauge.roles]

    @property
    def load(self) -> str:
        """What to look at when power comes back."""
        if (source := self.bench.source) and source.radiates:
            return f"the {source.noun}, its cable and what stands in front of it"
        return rules.TERMINATION

    def excess(self, generator_dbm: float, forward_dbm: float, am_depth: float) -> str | None:
        """The first rating that this could exceed at the crest of the modulation.

        Whatever the gauges say, the amplifier may have its most gain and the feed no loss, and all
        of the power may come back to the reflected sensor.
        """
        ratings, crest_db = self.given.ratings, float(to_db(1 + am_depth))
        by_gain_dbm = generator_dbm + self.given.amplifier_gain
        peak_dbm = max(by_gain_dbm, forward_dbm) + crest_db
        peak_v_m = self.factor.highest_e0 * math.sqrt(to_watts(peak_dbm))
        for what, value, rating, unit in (
            ("amplifier_input", generator_dbm + crest_db, ratings.amplifier_input, "dBm"),
            ("amplifier_output", peak_dbm, ratings.amplifier_output, "dBm"),
            ("sensor", peak_dbm + self._tightest_coupling_db(), ratings.sensor, "dBm"),
            ("analyser", peak_dbm + self._to_analyser_db(), ratings.analyser, "dBm"),
            ("termination", peak_dbm, ratings.termination, "dBm"),
            ("field", peak_v_m, ratings.field * _FIELD_ROUNDING, "V/m"),
        ):
            if rating is not None and value > rating:
                return (
                    f"{value:.1f} {unit} is over transmit.ratings.{what} "
                    f"({getattr(ratings, what):.1f} {unit}), going by "
                    f"{self._grounds(what, by_gain_dbm >= forward_dbm)}"
                )
        return None

    def _grounds(self, rating: str, by_gain: bool) -> str:
        if rating == "amplifier_input":
            return "the generator's level"
        power = f"the {self.gauge.name}"
        if by_gain:
            power = "the generator's level and transmit.amplifier_gain"
        if rating == "field":
            highest_e0 = self.factor.highest_e0
            return f"{power}, and the highest e0 that the bench implies, {highest_e0:.4g}"
        if rating == "analyser":
            return f"{power}, and {-self._to_analyser_db():z.1f} dB of loss from the far port"
        return power

    def _tightest_coupling_db(self) -> float:
        """The sensors stay on their coupler while the voltmeter is read."""
        known_db = [-math.inf]
        for sensor in self.bench.sensors.values():
            with suppress(InputError):  # their table need not reach the voltmeter's frequencies
                known_db.append(response(sensor.corrections, np.array([self.frequency_hz]))[0, 0])
        return float(max(known_db))

    def _to_analyser_db(self) -> float:
        """It may be on the far port whatever sets the level. An unknown path has no loss."""
        if self.given.ratings.analyser is None:
            return -math.inf
        path = self.bench.find_path(CHANNEL, "analyser")
        return float(path.response(np.array([self.frequency_hz]))[0, 0]) if path else 0.0

    def unrated_analyser(self) -> str | None:
        """A bench with meters has a termination of its own."""
        given = self.given
        if given.has_meters or given.ratings.analyser is not None:
            return None
        if not (self.bench.instruments.analyser and self.bench.cell.has_two_ports):
            return None
        return (
            "the bench has an analyser, which the power on the far port could destroy; give "
            "transmit.ratings.analyser, or if it is not connected, take it out of the bench file"
        )

    def wrong_table(self, forward_power: Curve, mismatch_db: float = 0.0) -> str | None:
        """`mismatch_db` is the forward less the net power."""
        table_dbm = float(forward_power.at(np.array([self.frequency_hz]))[0, 0])
        over_db = table_dbm - mismatch_db - self.factor.power_for(1)
        return rules.wrong_table(forward_power.name, over_db)
