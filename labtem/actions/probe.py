"""Reads a field probe while the field is on, and says which stored readings to believe."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from labtem.actions.field_checks import field_checks
from labtem.actions.transmitter import Transmitter
from labtem.analysis.verdict import Check, CheckOutcome
from labtem.config.bench import Bench
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, hertz, to_db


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
        if set_frequency := getattr(live["probe"], "set_frequency", None):
            assert live.seen_so_far  # the levelling's readings
            set_frequency(float(live.seen_so_far.arrays["frequency_hz"][0]))
        live.wait(self.seconds)
        field = np.array(live["probe"].field_v_m())
        if not field.any():
            raise BenchFault("the probe reads no field at all; is it switched on, and in place?")
        return {"probe_v_m": field}


def frequency_of(reading: Reading) -> float:
    return float(reading.arrays["frequency_hz"][0])


def standard_field_v_m(reading: Reading, bench: Bench) -> float:
    """By the meters and today's bench."""
    transmitter = Transmitter(bench, frequency_of(reading))
    return transmitter.factor.field_v_m(transmitter.gauge.settled(reading).net_dbm)


def sound_replaced(run: Run, stage: str, bench: Bench) -> list[Reading]:
    """Readings that were taken again, though the probe had answered in a field that was sound."""

    def sound(reading: Reading) -> bool:
        if not np.isfinite(reading.arrays.get("probe_v_m", np.nan)).all():
            return False
        return all(c.outcome is CheckOutcome.PASSED for c in field_checks([reading], bench))

    return [reading for reading in run.replaced(stage) if sound(reading)]


def way_out(numbers: Iterable[int]) -> str:
    """For a check that replaced readings have failed."""
    listed = sorted(set(numbers))
    shown = ", ".join(map(str, listed[:6])) + (", …" if listed[6:] else "")
    return (
        f"That rests on what was taken again (reading {shown}); if it was a mistake, "
        "say why with `labtem set-aside`."
    )


def field_achieved(asked: list[tuple[Reading, float]], bench: Bench, tolerance_db: float) -> Check:
    """Each reading comes with the field in V/m that the sequence asked for."""
    errors_db = [float(to_db(standard_field_v_m(r, bench) / v_m)) for r, v_m in asked]
    worst = int(np.argmax(np.abs(errors_db)))  # the first NaN, if there is one
    detail = (
        f"By the meters the field was {errors_db[worst]:+.2f} dB from the one asked for at worst, "
        f"at {hertz(frequency_of(asked[worst][0]))}; field_tolerance is {tolerance_db:g} dB."
    )
    if abs(errors_db[worst]) <= tolerance_db:
        return Check.passed("field achieved", detail)
    return Check.not_made("field achieved", detail)
