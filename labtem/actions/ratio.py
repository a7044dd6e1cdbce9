"""Readings with the VNA."""

from dataclasses import dataclass, replace

import numpy as np

from labtem.actions.drive import Drive, drive, roles_used
from labtem.config.paths import SignalPath
from labtem.errors import InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.store.reading import Measurement, Reading
from labtem.units import Array, from_db
from labtem_drivers import DriverError, RatioSweep, Trace

_TUNING_ERROR = 1e-3  # leaves room for a VNA that rounds its frequencies


@dataclass(frozen=True, slots=True)
class Ratio:
    """One VNA sweep, from its own source or from generators."""

    sweep: RatioSweep
    path: SignalPath | None = None
    drives: tuple[Drive, ...] = ()

    @property
    def roles(self) -> tuple[str, ...]:
        return roles_used("vna", self.path, self.drives)

    @property
    def tuning(self) -> str:
        return f"{self.sweep.start_hz:.12g}"

    @property
    def seconds(self) -> float:
        return 0.05 + 1.2 * self.sweep.points / self.sweep.bandwidth_hz

    def take(self, live: LiveBench) -> Measurement:
        live.route(self.path.switch if self.path else {})
        sources = {d.role: d.apply(live) for d in self.drives}
        if self.sweep.source_dbm is not None:
            live.check_level("vna", self.sweep.source_dbm)
        trace = live["vna"].measure_ratio(self.sweep)
        _check_trace(trace, self.sweep)
        # A lab's own driver need not read its level back.
        asked = {} if self.sweep.source_dbm is None else {"source_dbm": self.sweep.source_dbm}
        return Measurement(
            {"frequency_hz": trace.frequency_hz, "ratio": trace.values},
            asked | trace.settings | sources,
        )


def _check_trace(trace: Trace, sweep: RatioSweep) -> None:
    frequency_hz, count = trace.frequency_hz, len(trace.values)
    if not count or count != len(frequency_hz):
        raise DriverError(f"its trace has {count} ratios at {len(frequency_hz)} frequencies")
    ends_hz = [frequency_hz[0], frequency_hz[-1]]
    if not np.allclose(ends_hz, [sweep.start_hz, sweep.stop_hz], rtol=_TUNING_ERROR):
        raise DriverError(
            f"its trace is from {ends_hz[0]:g} to {ends_hz[1]:g} Hz, and not from "
            f"{sweep.start_hz:g} to {sweep.stop_hz:g} Hz"
        )
    if not np.isfinite(trace.values).any():
        raise DriverError("its trace holds no number")
    if not np.iscomplexobj(trace.values) and np.min(trace.values) < -1:
        raise DriverError("its trace looks like decibels; a driver must give complex ratios")
    if not np.any(trace.values):
        raise DriverError("its trace is exactly zero, without even noise, so it has not measured")


def vna_sweep(preflight: Preflight, sweep: RatioSweep, path: SignalPath | None = None) -> Ratio:
    """`sweep.source_dbm` goes to the generator instead where the path is a ratio to R1."""
    if path and path.antenna:
        raise InputError(
            f"the VNA path of channel {path.channel} has an antenna as its reference, which gives "
            "no levels; it serves only an emission sequence with `phase` and no `drive`"
        )
    preflight.check_range("vna", sweep.start_hz, sweep.stop_hz)
    preflight.check_parameter(sweep.parameter)
    if sweep.points > (most := preflight.capabilities("vna").points[1]):
        raise preflight.refusal("vna", f"sweeps at most {most} points")
    if path and path.uses_generator:
        return Ratio(
            replace(sweep, source_dbm=None),
            path,
            drive(preflight, sweep.start_hz, sweep.source_dbm),
        )
    if sweep.source_dbm is not None:
        preflight.check_level("vna", sweep.source_dbm)
    return Ratio(sweep, path)


def vna_spot(
    preflight: Preflight,
    path: SignalPath,
    frequency_hz: float,
    bandwidth_hz: float,
    level_dbm: float,
) -> Ratio:
    return vna_sweep(
        preflight,
        RatioSweep(path.parameter, frequency_hz, frequency_hz, 1, bandwidth_hz, level_dbm),
        path,
    )


def port_waves(reading: Reading, path: SignalPath) -> tuple[Array, Array]:
    """A VNA reading's frequencies, and its waves in √W referred to the cell's port."""
    frequency, settings = reading.arrays["frequency_hz"], reading.settings
    drive_dbm = (
        settings["generator"]["level_dbm"] if "generator" in settings else settings["source_dbm"]
    )
    gain_db, phase_deg = path.response(frequency)
    scale = from_db(drive_dbm - 30 - gain_db) * np.exp(-1j * np.radians(phase_deg))
    return frequency, reading.arrays["ratio"] * scale


def empty_cell_on_vna(two_port: bool) -> dict[str, str]:
    far = " and port 2 to its port b" if two_port else ""
    return {
        "cabling": f"Connect VNA port 1 to the cell's port a{far}, calibrated at the cable ends. "
        "Empty the cell."
    }
