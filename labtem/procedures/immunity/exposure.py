"""One dwell in the field, with a monitor or the operator watching the EUT."""

from dataclasses import dataclass

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.errors import BenchFault
from labtem.procedures.immunity.lookouts import Lookout
from labtem.procedures.immunity.sequence import Monitor
from labtem.runner.live_bench import LiveBench
from labtem.runner.operator import LateUpset, marks_late_upset
from labtem.store.reading import Measurement
from labtem.units import Array, hertz


class FoundUpset(BenchFault):
    """The monitor is outside its window before the field has come on."""

    def __init__(self, monitor: Monitor, value: float) -> None:
        found = monitor.said(value, "reads")
        if monitor.is_heartbeat:
            found += "; check the port and its baud_rate, or reset the EUT"
        elif monitor.is_yes_or_no:
            found += "; reset the EUT"
        else:
            found += f", outside {monitor.min:g} to {monitor.max:g}; reset the EUT"
        super().__init__(f"with RF off the EUT's monitor {found}")
        self.value = value


def _one(value: float) -> Array:
    return np.array([value], dtype=float)


@dataclass(frozen=True, slots=True)
class Watch:
    """Watches the EUT for a dwell, by a lookout or else by the operator."""

    seconds: float
    lookout: Lookout | None

    @property
    def role(self) -> str:
        return self.lookout.role if self.lookout else "operator"

    def observe(self, live: LiveBench) -> dict[str, Array]:
        if self.lookout:
            return self.lookout.watch(live, self.seconds)
        _refuse_late_upset(live)
        return {"upset": _one(bool(live.operator.watch(self.seconds)))}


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
    lookout: Lookout | None
    reaction_s: float

    @property
    def roles(self) -> tuple[str, ...]:
        return self.field.roles

    @property
    def seconds(self) -> float:
        return self.field.seconds + (0 if self.lookout else self.reaction_s)

    def take(self, live: LiveBench) -> Measurement:
        self._look_before(live)
        hint = "" if self.lookout else "; Enter if upset"
        frequency = hertz(self.field.transmitter.frequency_hz)
        live.display.field_on(f"{frequency}, {self.field_v_m:.3g} V/m{hint}")
        dwell = self.field.take(live)
        live.rf_off(["generator"])
        live.display.field_off()
        whole = Measurement(dwell.arrays | self._look_after(live, dwell.arrays), dwell.settings)
        live.keep(whole)
        return whole

    def _look_before(self, live: LiveBench) -> None:
        if not self.lookout:
            _refuse_late_upset(live)
            return
        value = self.lookout.look_before(live)
        if not self.lookout.monitor.accepts(value):
            raise FoundUpset(self.lookout.monitor, value)
        # Should the levelling fail and the EUT then be found upset, this exposure is the cause.
        frequency_hz = _one(self.field.transmitter.frequency_hz)
        live.keep(Measurement({"frequency_hz": frequency_hz}))

    def _look_after(self, live: LiveBench, dwell: dict[str, Array]) -> dict[str, Array]:
        upset = bool(dwell["upset"][0])
        if self.lookout:
            value = self.lookout.look(live)
            upset = upset or not self.lookout.monitor.accepts(value)
            return {"monitor_after": _one(value), "upset": _one(upset)}
        if not upset and marks_late_upset(live.operator, self.reaction_s):
            return {"marked_late": _one(True), "upset": _one(True)}
        return {}
