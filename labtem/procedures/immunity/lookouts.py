"""What looks at the EUT in place of an operator: a meter, a Python function or a heartbeat."""

import numpy as np

from labtem.procedures.immunity import own_function
from labtem.procedures.immunity.own_function import MonitorLost
from labtem.procedures.immunity.sequence import WRONG_LINE, Monitor
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.units import Array
from labtem_drivers import DriverError
from labtem_drivers.multimeters.scpi_multimeter import UnsoundReading

_LOOK_S = 0.02  # as long as the simulated meter takes, and the pause between other looks
_START_S = 5.0


class Lookout:
    role = "monitor"

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor

    def look(self, live: LiveBench) -> float:
        raise NotImplementedError

    def look_before(self, live: LiveBench) -> float:
        return self.look(live)

    def watch(self, live: LiveBench, seconds: float) -> dict[str, Array]:
        """As fast as it answers, until the first upset."""
        elapsed_s = live.stopwatch(_LOOK_S)
        values, times_s = [], []
        while True:
            values.append(self.look(live))
            times_s.append(elapsed_s())
            if not self.monitor.accepts(values[-1]) or times_s[-1] >= seconds:
                return self._watched(values, times_s)

    def _watched(self, values: list[float], times_s: list[float]) -> dict[str, Array]:
        upset = np.array([not self.monitor.accepts(values[-1])], dtype=float)
        return {"monitor": np.array(values), "monitor_at_s": np.array(times_s), "upset": upset}


class Meter(Lookout):
    def look(self, live: LiveBench) -> float:
        """A value outside the window is not put down to the meter, and tried again."""
        try:
            return float(live["monitor"].value(self.monitor.function))
        except UnsoundReading as unsound:
            if self.monitor.accepts(unsound.value):
                raise
            return unsound.value


class OwnFunction(Lookout):
    role = ""

    def __init__(self, monitor: Monitor) -> None:
        super().__init__(monitor)
        self._function = own_function.load(monitor.function)

    def look(self, live: LiveBench) -> float:
        live.wait(_LOOK_S)
        return own_function.call(self._function, self.monitor, live.stop_request)


class Heartbeat(Lookout):
    """Its values are seconds of silence. A look ends only on a fresh beat, or on an upset."""

    _was_alive = False

    def look_before(self, live: LiveBench) -> float:
        """Opening its port may restart an EUT, and so may an upset. It gets time to start."""
        patience_s = max(self.monitor.timeout_s, 0 if self._was_alive else _START_S)
        return self._listen(live, 0.0, patience_s, forgiving=True)[0][-1]

    def look(self, live: LiveBench) -> float:
        return self._listen(live, 0.0, self.monitor.timeout_s)[0][-1]

    def watch(self, live: LiveBench, seconds: float) -> dict[str, Array]:
        return self._watched(*self._listen(live, seconds, self.monitor.timeout_s))

    def _listen(
        self, live: LiveBench, seconds: float, patience_s: float, forgiving: bool = False
    ) -> tuple[list[float], list[float]]:
        """`forgiving` passes over wrong lines, such as those of a start."""
        elapsed_s, is_beat = live.stopwatch(_LOOK_S, by_laps=True), self.monitor.is_beat
        values: list[float] = []
        times_s, last_beat_s = [], 0.0
        stale = self._lines(live, forgiving)  # these can show an upset, but no life
        while True:
            live.wait(_LOOK_S)
            lines = self._lines(live, forgiving)
            times_s.append(now_s := elapsed_s())
            is_wrong = not forgiving and not all(map(is_beat, (*stale, *lines)))
            self._was_alive = not is_wrong and any(map(is_beat, lines))
            if self._was_alive:
                last_beat_s = now_s
            values.append(WRONG_LINE if is_wrong else now_s - last_beat_s)
            if is_wrong or values[-1] > patience_s or (self._was_alive and now_s >= seconds):
                return values, times_s

    def _lines(self, live: LiveBench, forgiving: bool) -> list[str]:
        """A field can knock an EUT off its USB, so a lost port is not just tried again."""
        try:
            lines: list[str] = live["monitor"].lines()
        except DriverError as error:
            if forgiving:
                raise
            raise MonitorLost(f"lost the EUT's port: {error}") from error
        return lines


def lookout_for(monitor: Monitor, preflight: Preflight) -> Lookout:
    """Only a plan asks for one, so an analysis never imports the user's module."""
    if monitor.is_python:
        return OwnFunction(monitor)
    preflight.capabilities("monitor")
    if monitor.is_heartbeat and not hasattr(preflight.drivers["monitor"], "lines"):
        raise preflight.refusal("monitor", 'hears no heartbeat; use driver = "serial-heartbeat"')
    if not monitor.is_heartbeat and hasattr(preflight.drivers["monitor"], "lines"):
        raise preflight.refusal(
            "monitor", f'reads no {monitor.function}; use function = "heartbeat"'
        )
    return Heartbeat(monitor) if monitor.is_heartbeat else Meter(monitor)
