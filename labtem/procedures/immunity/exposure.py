"""One dwell in the field, with an instrument or the operator watching the EUT."""

from dataclasses import dataclass

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.errors import BenchFault
from labtem.procedures.immunity.record import shown
from labtem.procedures.immunity.sequence import Monitor
from labtem.runner.live_bench import LiveBench
from labtem.runner.operator import LateUpset, marks_late_upset
from labtem.store.reading import Measurement
from labtem.units import Array, hertz
from labtem_drivers.multimeters.scpi_multimeter import UnsoundReading

_SIMULATED_LOOK_S = 0.02  # as long as the simulated meter takes


class FoundUpset(BenchFault):
    """The monitor is outside its window before the field has come on."""

    def __init__(self, monitor: Monitor, value: float) -> None:
        super().__init__(
            f"with RF off the EUT's monitor reads {shown(value)}, outside {monitor.min:g} to "
            f"{monitor.max:g}; reset the EUT"
        )
        self.value = value


def look(live: LiveBench, monitor: Monitor) -> float:
    """A value outside the window is not put down to the meter, and tried again."""
    try:
        return float(live["monitor"].value(monitor.function))
    except UnsoundReading as unsound:
        if monitor.accepts(unsound.value):
            raise
        return unsound.value


def _one(value: float) -> Array:
    return np.array([value], dtype=float)


@dataclass(frozen=True, slots=True)
class Watch:
    """Watches the EUT for a dwell, by an instrument or else by the operator."""

    seconds: float
    monitor: Monitor | None

    @property
    def role(self) -> str:
        return "monitor" if self.monitor else "operator"

    def observe(self, live: LiveBench) -> dict[str, Array]:
        return self._by_monitor(live, self.monitor) if self.monitor else self._by_operator(live)

    def _by_operator(self, live: LiveBench) -> dict[str, Array]:
        _refuse_late_upset(live)
        return {"upset": _one(bool(live.operator.watch(self.seconds)))}

    def _by_monitor(self, live: LiveBench, monitor: Monitor) -> dict[str, Array]:
        """As fast as the meter answers, until the first upset."""
        elapsed_s = live.stopwatch(_SIMULATED_LOOK_S)
        values, times_s = [], []
        while True:
            values.append(look(live, monitor))
            times_s.append(elapsed_s())
            upset = not monitor.accepts(values[-1])
            if upset or times_s[-1] >= self.seconds:
                looks = {"monitor": np.array(values), "monitor_at_s": np.array(times_s)}
                return looks | {"upset": _one(upset)}


def _refuse_late_upset(live: LiveBench) -> None:
    """An Enter before this dwell has begun is for the last one."""
    if marks_late_upset(live.operator, 0):
        live.send_rf_off()
        live.seen_so_far = None  # nothing has been seen of this exposure
        raise LateUpset


@dataclass(frozen=True, slots=True)
class Exposure:
    """The EUT is looked at before the field comes on, all through the dwell, and after it."""

    field: StandardField
    field_v_m: float
    monitor: Monitor | None
    reaction_s: float

    @property
    def roles(self) -> tuple[str, ...]:
        return self.field.roles

    @property
    def seconds(self) -> float:
        return self.field.seconds + (0 if self.monitor else self.reaction_s)

    def take(self, live: LiveBench) -> Measurement:
        self._look_before(live)
        hint = "" if self.monitor else "; Enter if upset"
        frequency = hertz(self.field.transmitter.frequency_hz)
        live.display.field_on(f"{frequency}, {self.field_v_m:.3g} V/m{hint}")
        dwell = self.field.take(live)
        live.rf_off(["generator"])
        live.display.field_off()
        whole = Measurement(dwell.arrays | self._look_after(live, dwell.arrays), dwell.settings)
        live.keep(whole)
        return whole

    def _look_before(self, live: LiveBench) -> None:
        if not self.monitor:
            _refuse_late_upset(live)
            return
        value = look(live, self.monitor)
        if not self.monitor.accepts(value):
            raise FoundUpset(self.monitor, value)
        # Should the levelling fail and the EUT then be found upset, this exposure is the cause.
        frequency_hz = _one(self.field.transmitter.frequency_hz)
        live.keep(Measurement({"frequency_hz": frequency_hz}))

    def _look_after(self, live: LiveBench, dwell: dict[str, Array]) -> dict[str, Array]:
        upset = bool(dwell["upset"][0])
        if self.monitor:
            value = look(live, self.monitor)
            upset = upset or not self.monitor.accepts(value)
            return {"monitor_after": _one(value), "upset": _one(upset)}
        if not upset and marks_late_upset(live.operator, self.reaction_s):
            return {"marked_late": _one(True), "upset": _one(True)}
        return {}
