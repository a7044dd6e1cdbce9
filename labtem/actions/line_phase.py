"""The phase of a free-running line against an antenna on the VNA's R1 input."""

import math
import re
from dataclasses import dataclass

import numpy as np

from labtem.actions.drive import roles_used
from labtem.actions.spectrum import Spectrum, spot_sweep
from labtem.analysis.line_lock import LEAST_OVER_NOISE_DB, is_clear, reference_over_noise_db
from labtem.config.paths import SignalPath
from labtem.config.sequence import Receiver, cispr_rbw_hz
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Measurement
from labtem.units import Array, hertz
from labtem_drivers import RatioSweep, Trace

_SEARCHES = 3
_SEARCH_RBW_SHARE = 1 / 100  # of the scan's, at least
_BANDWIDTH_OVER_WANDER = 10
_WIDEST_HZ = 100e3
_RATIOS_A_SWEEP = 16
_NOISE_BANDWIDTHS_OFF = 20


def _round_up_hz(bandwidth_hz: float) -> float:
    """To the steps of 1, 3 and 10 that instruments have."""
    decade_hz = 10.0 ** math.floor(math.log10(bandwidth_hz))
    return next(n * decade_hz for n in (1, 3, 10) if n * decade_hz >= bandwidth_hz * (1 - 1e-6))


@dataclass(frozen=True, slots=True)
class LinePhase:
    """The analyser finds the line, and the VNA reads ratios there with its source off.

    Where the driver can read R1 alone, it does so on the line and beside it.
    """

    search: Spectrum
    path: SignalPath
    least_bandwidth_hz: float
    vna_range_hz: tuple[float, float]
    reads_r1: bool

    @property
    def roles(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.search.roles, *roles_used("vna", self.path, ()))))

    @property
    def tuning(self) -> str:
        return self.search.tuning

    @property
    def seconds(self) -> float:
        return _SEARCHES * self.search.seconds + 0.3

    def take(self, live: LiveBench) -> Measurement:
        search, line_hz, wander_hz = self._find(live)
        search_hz, search_dbm = search.arrays["frequency_hz"], search.arrays["level_dbm"]
        doubt_hz = max(wander_hz, search_hz[1] - search_hz[0])
        bandwidth_hz = min(_round_up_hz(_BANDWIDTH_OVER_WANDER * doubt_hz), _WIDEST_HZ)
        bandwidth_hz = max(bandwidth_hz, self.least_bandwidth_hz)
        live.route(self.path.switch)

        # Clocks that are nearly alike beat slowly, so the ratios are taken in two lots.
        first = self._read(live, self.path.parameter, line_hz, bandwidth_hz)
        alone = self._r1_alone(live, line_hz, bandwidth_hz) if self.reads_r1 else {}
        second = self._read(live, self.path.parameter, line_hz, bandwidth_hz)
        if alone and is_clear(search_dbm) and reference_over_noise_db(alone) < LEAST_OVER_NOISE_DB:
            live.display.say(
                f"The reference antenna hardly hears {hertz(self.search.spot_hz or line_hz)}. "
                "Unless that line pulses, stop, move or turn the antenna, and start a new run."
            )
        arrays = {
            "frequency_hz": first.frequency_hz[:1],
            "ratios": np.concatenate([first.values, second.values]),
            "search_hz": search_hz,
            "search_dbm": search_dbm,
        }
        own = {"wander_hz": wander_hz, "overloaded": search.settings["overloaded"]}
        return Measurement(arrays | alone, first.settings | own | {"search": search.settings})

    def _find(self, live: LiveBench) -> tuple[Measurement, float, float]:
        """The highest of several sweeps, the middle of their tops, and how far those lie apart."""
        sweeps = [self.search.read(live, lambda overloaded: None) for _ in range(_SEARCHES)]
        tops_hz = [s.arrays["frequency_hz"][s.arrays["level_dbm"].argmax()] for s in sweeps]
        highest = max(sweeps, key=lambda sweep: sweep.arrays["level_dbm"].max())
        return highest, float(min(tops_hz) + max(tops_hz)) / 2, float(np.ptp(tops_hz))

    def _read(self, live: LiveBench, parameter: str, at_hz: float, bandwidth_hz: float) -> Trace:
        at_hz = float(round(np.clip(at_hz, *self.vna_range_hz)))
        sweep = RatioSweep(parameter, at_hz, at_hz, _RATIOS_A_SWEEP, bandwidth_hz, None)
        trace: Trace = live["vna"].measure_ratio(sweep)
        return trace

    def _r1_alone(self, live: LiveBench, line_hz: float, bandwidth_hz: float) -> dict[str, Array]:
        """Another line may lie to one side, so the quieter side stands for the noise."""
        off_hz = _NOISE_BANDWIDTHS_OFF * bandwidth_hz
        on, *beside = (
            self._read(live, "R1", line_hz + step_hz, bandwidth_hz).values
            for step_hz in (0, -off_hz, off_hz)
        )
        return {"r1": on, "r1_beside": min(beside, key=lambda waves: float(np.linalg.norm(waves)))}


def line_phase(
    preflight: Preflight,
    receiver: Receiver,
    analyser_path: SignalPath,
    vna_path: SignalPath,
    frequency_hz: float,
) -> LinePhase:
    """The search covers the span in which the scan reads this frequency's level."""
    preflight.check_range("vna", frequency_hz, frequency_hz)
    preflight.check_parameter(vna_path.parameter)
    can = preflight.capabilities("vna")
    if (most := can.points[1]) < _RATIOS_A_SWEEP:
        raise preflight.refusal("vna", f"sweeps at most {most} points")
    span_hz = receiver.rbw or cispr_rbw_hz(frequency_hz)
    rbw_hz = _round_up_hz(_SEARCH_RBW_SHARE * span_hz)
    offered_hz = preflight.capabilities("analyser").rbw_hz
    rbw_hz = min((one for one in offered_hz if one >= rbw_hz), default=rbw_hz)
    fine = receiver.model_copy(
        update={"rbw": rbw_hz, "detector": "peak", "sweeps": 1, "dwell": None}
    )
    search = Spectrum(
        spot_sweep(preflight, fine, frequency_hz, span_hz), analyser_path, frequency_hz
    )
    reads_r1 = bool(re.fullmatch(can.parameters, "R1"))
    return LinePhase(search, vna_path, receiver.if_bandwidth, can.frequency_hz, reads_r1)
