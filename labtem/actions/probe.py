"""Reads a field probe while the field is on."""

from dataclasses import dataclass

import numpy as np

from labtem.config.bench import Bench
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.units import Array


@dataclass(frozen=True, slots=True)
class ProbeReading:
    """From the bench's probe, or typed by the operator where it has none."""

    role: str
    seconds: float

    @classmethod
    def on(cls, bench: Bench) -> "ProbeReading":
        return cls("probe", 0.5) if "probe" in bench.roles else cls("operator", 15)

    def observe(self, live: LiveBench) -> dict[str, Array]:
        if self.role == "operator":
            return {"probe_v_m": np.array(live.operator.read_probe())}
        live.wait(self.seconds)
        field = np.array(live["probe"].field_v_m())
        if not field.any():
            raise BenchFault("the probe reads no field at all; is it switched on, and in the cell?")
        return {"probe_v_m": field}
