"""The spectrum analyser on the cell's far port, behind the pad that terminates it."""

import math

import numpy as np

from labtem.actions.envelope import Envelope
from labtem.actions.field_factor import FieldFactor
from labtem.actions.field_rules import Metered
from labtem.actions.gauges.base import MEASURED_POWER, Gauge, Raw
from labtem.analysis.uncertainty import Contribution
from labtem.config.bench import Bench
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.units import hertz
from labtem_drivers import Capabilities, Sweep
from labtem_drivers.analysers.base import MIXER_LIMIT_DBM

CHANNEL = "b"
_GAIN_TOLERANCE_DB = 2.5  # for the errors of generator, cell, pad and analyser together
_RBWS_HZ = (3e3, 10e3, 30e3, 100e3, 300e3)  # every supported analyser has these
_POINTS = 21
_UNDER_MIXER_LIMIT_DB = 10.0
_ATTENUATION_STEP_DB = 10.0
# An analyser that only samples, as a tinySA does, must meet a crest or a pulse by chance.
_SWEEP_PERIODS, _LEAST_DUTY = 50, 0.1
_LONGEST_PERIOD_S = 0.02


class FarPort(Gauge):
    """Its peak detector reads the envelope's crest."""

    name, basis = "analyser", MEASURED_POWER
    source = "worked out from the power that the analyser measured on the far port"
    array_names = ("far_port_dbm",)

    def __init__(self, bench: Bench, factor: FieldFactor, frequency_hz: float) -> None:
        super().__init__(bench, factor, frequency_hz)
        self._path = bench.path(CHANNEL, "analyser")
        self._path_db = float(self._path.response(np.array([frequency_hz]))[0, 0])
        self.roles = ("analyser", "switch") if self._path.switch else ("analyser",)
        # Narrow enough to keep the analyser's own line at 0 Hz out.
        self._rbw_hz = max((hz for hz in _RBWS_HZ if hz <= frequency_hz / 10), default=_RBWS_HZ[0])
        self._sweep: Sweep | None = None

    @property
    def most_first_step_dbm(self) -> float:
        """A pad that was forgotten then shows before it can do harm."""
        rating_dbm = self.given.ratings.analyser
        return math.inf if rating_dbm is None else rating_dbm

    def sees(self, envelope: Envelope) -> bool:
        if envelope.period_s > _LONGEST_PERIOD_S:
            return False
        if envelope.pulse_width_s:
            return self._rbw_hz * envelope.pulse_width_s >= 3 and envelope.duty >= _LEAST_DUTY
        return self._rbw_hz >= 10 * envelope.am_rate_hz

    def _peak_at_input_dbm(self, target_dbm: float, envelope: Envelope) -> float:
        return target_dbm + envelope.crest_db + self._path_db

    def check(self, preflight: Preflight, target_dbm: float, envelope: Envelope) -> None:
        most_db = preflight.capabilities("analyser").attenuation_db
        peak_dbm = self._peak_at_input_dbm(target_dbm, envelope)
        if (over_db := peak_dbm + 1 - most_db - MIXER_LIMIT_DBM) > 0:
            raise preflight.refusal(
                "analyser",
                f"would be overloaded by {peak_dbm:.1f} dBm at {hertz(self.frequency_hz)}; put at "
                f"least {math.ceil(over_db)} dB more of a pad on the far port",
            )

    def _sweep_for(self, can: Capabilities, target_dbm: float, envelope: Envelope) -> Sweep:
        over_db = self._peak_at_input_dbm(target_dbm, envelope) - MIXER_LIMIT_DBM
        steps = max(math.ceil((over_db + _UNDER_MIXER_LIMIT_DB) / _ATTENUATION_STEP_DB), 1)
        # Every point is within 0.2 dB of the filter's top, so a crest counts wherever it falls.
        half_span_hz = self._rbw_hz / 8
        lowest_hz, highest_hz = can.frequency_hz
        fewest, most = can.points
        is_watched = envelope and self.sees(envelope)
        return Sweep(
            max(self.frequency_hz - half_span_hz, lowest_hz),
            min(self.frequency_hz + half_span_hz, highest_hz),
            min(max(round(_POINTS / envelope.duty) | 1, fewest), most),
            self._rbw_hz,
            attenuation_db=min(steps * _ATTENUATION_STEP_DB, can.attenuation_db),
            time_s=_SWEEP_PERIODS * envelope.period_s if is_watched else None,
        )

    def prepare(self, live: LiveBench, target_dbm: float, envelope: Envelope) -> None:
        """A sweep sets its attenuator before there is any power."""
        live.route(self._path.switch)
        self._sweep = self._sweep_for(live.preflight.capabilities("analyser"), target_dbm, envelope)
        self.read(live)

    def read(self, live: LiveBench) -> dict[str, float]:
        trace = live["analyser"].measure(self._sweep)
        if trace.overloaded:
            raise BenchFault(
                f"at {hertz(self.frequency_hz)}, the analyser is overloaded; check that the pad on "
                "the far port is the one in the bench file"
            )
        return {"far_port_dbm": float(trace.values.max())}

    def metered(self, generator_dbm: float, raw: Raw, is_first: bool = False) -> Metered:
        through_dbm = raw["far_port_dbm"] - self._path_db
        return Metered(
            generator_dbm,
            through_dbm,
            through_dbm,
            instrument="analyser",
            reads_peak=True,
            feed_db=self.feed_db,
            tolerance_db=_GAIN_TOLERANCE_DB,
        )

    def budget(self) -> list[Contribution]:
        accuracy = self.given.accuracy
        return [
            Contribution("Analyser's level, with its pad", accuracy.analyser),
            Contribution("Mismatch", accuracy.mismatch, "u-shaped"),
            *self.factor.budget(),
        ]
