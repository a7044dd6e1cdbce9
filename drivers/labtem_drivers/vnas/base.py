"""What all vector network analysers share."""

import re
from typing import ClassVar

import numpy as np

from labtem_drivers.link import ScpiDriver, confirm, number, setting
from labtem_drivers.roles import DriverError, RatioSweep, Trace

S_PARAMETERS = "S[1-4][1-4]"


class ScpiVna(ScpiDriver):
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
        raise NotImplementedError

    def sweep_time_s(self, sweep: RatioSweep) -> float:
        return number(self.ask("SENS1:SWE:TIME?"))

    def rf_off(self) -> None:
        self.output = 0

    def is_rf_on(self) -> bool:
        return bool(self.output)

    def measure_ratio(self, sweep: RatioSweep) -> Trace:
        if not re.fullmatch(self.capabilities.parameters, sweep.parameter):
            raise DriverError(f"it cannot measure {sweep.parameter!r}")
        self.rf_off()
        self.define(sweep.parameter)
        fixed = sweep.start_hz == sweep.stop_hz
        points = max(sweep.points, self.capabilities.points[0])
        self.write(f"SENS1:SWE:TYPE {(fixed and self.cw_sweep_type) or 'LIN'}")
        if fixed and self.cw_sweep_type:
            self.cw_hz = sweep.start_hz
            start = stop = self.cw_hz
        else:
            self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
            start, stop = self.start_hz, self.stop_hz
        self.points, self.bandwidth_hz = points, sweep.bandwidth_hz
        settings = {
            "parameter": sweep.parameter,
            "start_hz": confirm("the start", sweep.start_hz, start, 1),
            "stop_hz": confirm("the stop", sweep.stop_hz, stop, 1),
            "bandwidth_hz": self.bandwidth_hz,
            "sweep_time_s": (sweep_s := self.sweep_time_s(sweep)),
        }
        if sweep.source_dbm is not None:
            self.source_dbm = sweep.source_dbm
            settings["source_dbm"] = confirm("the level", sweep.source_dbm, self.source_dbm, 0.06)
        self.raise_errors()
        self.output = int(sweep.source_dbm is not None)
        self.write(self.trigger)
        # A corrected two-port measurement sweeps once from each port.
        self.wait_until_done(2 * sweep_s)
        values = self.read_block(self.data_query, "<c16", points)[: sweep.points]
        self.raise_errors()
        return Trace(np.linspace(start, stop, sweep.points), values, settings)
