"""A final reading: find the line again, and read it between two peak readings."""

from dataclasses import dataclass, replace
from typing import Any

from labtem.actions.spectrum import Spectrum
from labtem.analysis.clearing import REPEATABLE_DB
from labtem.runner.live_bench import LiveBench
from labtem.store.reading import Measurement
from labtem_drivers import Sweep

_FLUCTUATING_DB = 6.0  # a line that weights this far under its peak is pulsed, or comes and goes


@dataclass(frozen=True, slots=True)
class FinalReading:
    """An analyser reads one detector a sweep, so peak readings stand on both sides of the dwell.

    `spot` is tuned to where the prescan saw the line in this position, at `expected_dbm`; that is
    None if it saw only noise. `search` is where the line may have gone without meeting another.
    """

    spot: Spectrum
    detectors: tuple[str, ...]
    expected_dbm: float | None
    search: Sweep | None
    listen_s: float

    @property
    def roles(self) -> tuple[str, ...]:
        return self.spot.roles

    @property
    def tuning(self) -> str:
        return self.spot.tuning

    @property
    def seconds(self) -> float:
        return self.spot.seconds * (2 + len(self.detectors))

    def take(self, live: LiveBench) -> Measurement:
        listener = _Listener(self, live)
        dwell_s = self.spot.sweep.time_s or 0.0
        witness_dbm, weighted_dbm = listener.bracket(dwell_s, dwell_s)
        if self.expected_dbm is not None and self.listen_s > dwell_s:
            if witness_dbm < listener.highest_dbm - REPEATABLE_DB:
                listener.bracket(self.listen_s, self.listen_s)
            elif weighted_dbm < witness_dbm - _FLUCTUATING_DB:
                listener.bracket(dwell_s, self.listen_s)
        return listener.measurement()


class _Listener:
    """Keeps the top of every sweep, and the whole trace of the deciding detector's highest."""

    def __init__(self, action: FinalReading, live: LiveBench) -> None:
        self._action, self._live, self._sweep = action, live, action.spot.sweep
        self._markers: list[dict[str, Any]] = []
        self._kept: Measurement | None = None
        self._witness_dbm: float | None = None

    @property
    def highest_dbm(self) -> float:
        expected_dbm = self._action.expected_dbm
        levels_dbm = [marker["level_dbm"] for marker in self._markers]
        return float(max(levels_dbm if expected_dbm is None else [*levels_dbm, expected_dbm]))

    def bracket(self, peak_s: float, weighted_s: float) -> tuple[float, float]:
        """The peak that stood on both sides of the dwell, and the lowest weighted reading."""
        before_dbm = self._find(peak_s)
        weighted_dbm = [self._read(detector, weighted_s) for detector in self._action.detectors]
        witness_dbm = min(before_dbm, self._read("peak", peak_s))
        if self._witness_dbm is None or witness_dbm > self._witness_dbm:
            self._witness_dbm = witness_dbm
        return witness_dbm, min(weighted_dbm)

    def _find(self, time_s: float) -> float:
        level_dbm = self._read("peak", time_s)
        expected_dbm, search = self._action.expected_dbm, self._action.search
        if expected_dbm is None or search is None or level_dbm >= expected_dbm - REPEATABLE_DB:
            return level_dbm
        top = self._measure(replace(search, time_s=max(time_s, search.time_s or 0)))
        if top["level_dbm"] <= level_dbm + REPEATABLE_DB:
            return level_dbm
        half_hz, centre_hz = (self._sweep.stop_hz - self._sweep.start_hz) / 2, top["frequency_hz"]
        self._sweep = replace(
            self._sweep, start_hz=centre_hz - half_hz, stop_hz=centre_hz + half_hz
        )
        return self._read("peak", time_s)

    def _read(self, detector: str, time_s: float) -> float:
        sweep = replace(self._sweep, detector=detector, time_s=time_s)
        return float(self._measure(sweep)["level_dbm"])

    def _measure(self, sweep: Sweep) -> dict[str, Any]:
        def keep(overloaded: Measurement) -> None:
            self._note(sweep, overloaded, stands=False)

        taken = replace(self._action.spot, sweep=sweep).read(self._live, keep)
        return self._note(sweep, taken, stands=True)

    def _note(self, sweep: Sweep, taken: Measurement, stands: bool) -> dict[str, Any]:
        """A sweep that is repeated with more attenuation does not stand, but its level counts."""
        level_dbm = taken.arrays["level_dbm"]
        marker = {
            "detector": sweep.detector,
            "frequency_hz": float(taken.arrays["frequency_hz"][level_dbm.argmax()]),
            "level_dbm": float(level_dbm.max()),
            "time_s": sweep.time_s,
            "overloaded": stands and bool(taken.settings["overloaded"]),
        }
        self._markers.append(marker)
        deciding = self._action.detectors[0]
        own_dbm = [one["level_dbm"] for one in self._markers if one["detector"] == deciding]
        is_highest = sweep.detector == deciding and marker["level_dbm"] == max(own_dbm)
        if not self._kept or is_highest:
            self._kept = taken
        self._live.keep(self.measurement())
        return marker

    def measurement(self) -> Measurement:
        assert self._kept
        heard = {
            "markers": list(self._markers),
            "witness_dbm": self._witness_dbm,
            "overloaded": any(marker["overloaded"] for marker in self._markers),
        }
        return Measurement(self._kept.arrays, self._kept.settings | heard)
