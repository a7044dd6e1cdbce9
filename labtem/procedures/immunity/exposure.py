"""One dwell in the field, with an instrument or the operator watching the EUT."""

import math
from dataclasses import dataclass

import numpy as np

from labtem.actions.levelling import StandardField
from labtem.errors import BenchFault
from labtem.procedures.immunity.sequence import Monitor
from labtem.runner.live_bench import LiveBench
from labtem.store.reading import Measurement
from labtem.units import Array

_MONITOR_EVERY_S = 0.25


@dataclass(frozen=True, slots=True)
class Watch:
    """Watches the EUT for a dwell, by an instrument or else by the operator."""

    seconds: float
    monitor: Monitor | None

    @property
    def role(self) -> str:
        return "monitor" if self.monitor else "operator"

    def observe(self, live: LiveBench) -> dict[str, Array]:
        if not (monitor := self.monitor):
            return {"upset": np.array([live.operator.watch(self.seconds)])}
        looks, values = math.ceil(self.seconds / _MONITOR_EVERY_S), []
        for _ in range(looks):
            live.wait(self.seconds / looks)
            values.append(live["monitor"].value(monitor.function))
            if upset := not monitor.accepts(values[-1]):
                break
        return {"monitor": np.array(values), "upset": np.array([upset])}


@dataclass(frozen=True, slots=True)
class Exposure:
    """A failure counts only if the EUT was well before the field came on."""

    field: StandardField
    monitor: Monitor | None

    @property
    def roles(self) -> tuple[str, ...]:
        return self.field.roles

    @property
    def seconds(self) -> float:
        return self.field.seconds

    def take(self, live: LiveBench) -> Measurement:
        if (monitor := self.monitor) and not monitor.accepts(
            value := live["monitor"].value(monitor.function)
        ):
            raise BenchFault(
                f"with RF off the EUT's monitor reads {value:g}, outside {monitor.min:g} to "
                f"{monitor.max:g}; reset the EUT"
            )
        return self.field.take(live)
