"""What all vector network analysers share."""

import re
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.replies import confirm, number
from labtem_drivers.roles import DriverError, RatioSweep, Trace
from labtem_drivers.scpi import ScpiDriver, setting

S_PARAMETERS = "S[1-4][1-4]"


class ScpiVna(ScpiDriver):
    """A family gives `define`, and declares the commands in which it differs."""

    start_hz = setting("SENS1:FREQ:STAR", "Control the start frequency in Hz.")
    stop_hz = setting("SENS1:FREQ:STOP", "Control the stop frequency in Hz.")
    cw_hz = setting("SENS1:FREQ:CW", "Control the fixed frequency in Hz.")
    points = setting("SENS1:SWE:POIN", "Control the number of points.")
    bandwidth_hz = setting("SENS1:BAND", "Control the IF bandwidth in Hz.")
    source_dbm = setting("SOUR1:POW", "Control the source level in dBm.")
    output = setting("OUTP", "Control the source: 1 is on.")

    cw_sweep_type: ClassVar[str | None]  # None where a zero span has to serve
    trigger: ClassVar[str]
    data_query: ClassVar[str]

    def define(self, parameter: str) -> None:
        """Make and select the trace that measures an S-parameter or a ratio."""
        raise NotImplementedError

    def sweep_time_s(self, sweep: RatioSweep) -> float:
        return number(self.ask("SENS1:SWE:TIME?"))

    def rf_off(self) -> None:
        self.output = 0

    def is_rf_on(self) -> bool:
        return bool(self.output)

    def _set_ratio_span(self, sweep: RatioSweep) -> tuple[float, float]:
        """Returns the start and stop in Hz, as read back."""
        if sweep.start_hz == sweep.stop_hz and self.cw_sweep_type:
            self.write(f"SENS1:SWE:TYPE {self.cw_sweep_type}")
            self.cw_hz = sweep.start_hz
            found_hz = self.cw_hz
            return found_hz, found_hz
        self.write("SENS1:SWE:TYPE LIN")
        self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
        return self.start_hz, self.stop_hz

    def _configure_ratio(self, sweep: RatioSweep, points: int) -> dict[str, Any]:
        """Set up, check the error queue, and return the settings read back."""
        self.define(sweep.parameter)
        start_hz, stop_hz = self._set_ratio_span(sweep)
        self.points, self.bandwidth_hz = points, sweep.bandwidth_hz
        settings = {
            "parameter": sweep.parameter,
            "start_hz": confirm("the start", sweep.start_hz, start_hz, 1),
            "stop_hz": confirm("the stop", sweep.stop_hz, stop_hz, 1),
            "bandwidth_hz": self.bandwidth_hz,
            "sweep_time_s": self.sweep_time_s(sweep),
        }
        if sweep.source_dbm is not None:
            self.source_dbm = sweep.source_dbm
            settings["source_dbm"] = confirm("the level", sweep.source_dbm, self.source_dbm, 0.06)
        self.raise_errors()
        return settings

    def _sweep_once(self, sweep_time_s: float) -> None:
        self.write(self.trigger)
        # A corrected two-port measurement sweeps once from each port.
        self.wait_until_done(2 * sweep_time_s)

    def _read_ratios(self, points: int) -> NDArray[Any]:
        return self.read_block(self.data_query, "<c16", points)

    def measure_ratio(self, sweep: RatioSweep) -> Trace:
        if not re.fullmatch(self.capabilities.parameters, sweep.parameter):
            raise DriverError(f"it cannot measure {sweep.parameter!r}")
        # A model that cannot sweep so few points measures more, and the rest are dropped.
        fewest_points, _ = self.capabilities.points
        points = max(sweep.points, fewest_points)
        self.rf_off()
        settings = self._configure_ratio(sweep, points)
        self.output = 0 if sweep.source_dbm is None else 1
        self._sweep_once(settings["sweep_time_s"])
        ratios = self._read_ratios(points)[: sweep.points]
        self.raise_errors()
        frequency_hz = np.linspace(settings["start_hz"], settings["stop_hz"], sweep.points)
        return Trace(frequency_hz, ratios, settings)
