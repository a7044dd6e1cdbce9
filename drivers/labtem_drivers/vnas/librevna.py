"""The LibreVNA, through the SCPI server of its GUI."""

import re
import time
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtem_drivers.driver import Driver
from labtem_drivers.replies import confirm, number, status_bits
from labtem_drivers.roles import Capabilities, DriverError, RatioSweep, SetupError, Stock, Trace
from labtem_drivers.scpi import ReportedError, setting
from labtem_drivers.vnas.freshness import Freshness
from labtem_drivers.vnas.states import Inquiry, State

_ERROR_BITS = 0b111100
_LOW_LEVEL_DBM = -40
_TRACES = ("S11", "S12", "S21", "S22")
_FLAGS = {
    "DEV:STA:ADCOVER?": "an overloaded receiver",
    "DEV:STA:UNLO?": "an unlocked oscillator",
    "DEV:STA:UNLEV?": "an unlevelled source",
}
_STATES = (
    State("mode", "DEV:MODE", "VNA"),
    State("swept quantity", "VNA:SWEEP", "FREQUENCY"),
    State("sweep spacing", "VNA:SWEEPTYPE", "LIN"),
    State("averaging", "VNA:ACQ:AVG", "1"),
    *(
        state
        for name in _TRACES
        for state in (
            State(f"{name} parameter", "VNA:TRAC:PARAM", name, subject=name),
            State(f"{name} hold", "VNA:TRAC:TYPE", "OVERWRITE", subject=name),
            State(f"{name} pause", "VNA:TRAC:PAUSED", "FALSE", f"VNA:TRAC:RESUME {name}", name),
            State(f"{name} de-embedding", "VNA:TRAC:DEEMB:ACT", "FALSE", subject=name),
        )
    ),
)
_NO_RF_SWITCH = (
    "It has no RF switch. labtem stops its sweep, and cannot confirm that this turns RF off."
)


class LibreVna(Driver):
    """It reads the GUI's four traces, S11 to S22. The GUI serves one client at a time."""

    capabilities = Capabilities(
        frequency_hz=(100e3, 6e9), points=(2, 65535), level_dbm=(-42, 0), parameters="S[12][12]"
    )
    sweeps_only_with_rf = True
    identity_pattern = "LibreVNA"

    start_hz = setting("VNA:FREQ:START", "Control the start frequency in Hz.")
    stop_hz = setting("VNA:FREQ:STOP", "Control the stop frequency in Hz.")
    points = setting("VNA:ACQ:POINTS", "Control the number of points.")
    bandwidth_hz = setting("VNA:ACQ:IFBW", "Control the IF bandwidth in Hz.")
    source_dbm = setting("VNA:STIM:LVL", "Control the source level in dBm.")

    @cached_property
    def _inquiry(self) -> Inquiry:
        return Inquiry(self, self.raise_errors)

    @cached_property
    def _freshness(self) -> Freshness:
        return Freshness()

    def raise_errors(self) -> None:
        """It has no error queue. Reading the event register clears it."""
        if status_bits(self.ask("*ESR?")) & _ERROR_BITS:
            raise ReportedError("it reports that it refused a command")

    def rf_off(self) -> None:
        """Its generator and analyser modes have sources too, which stopping a sweep leaves on.

        Leaving them may start a sweep, so the level goes down first.
        """
        self.source_dbm = _LOW_LEVEL_DBM
        for command in ("VNA:ACQ:STOP", "DEV:MODE VNA", "VNA:ACQ:STOP"):
            self.write(command)

    def is_rf_on(self) -> bool:
        """Whether it sweeps or is in another mode, which is all that it tells."""
        running = self._inquiry.ask("VNA:ACQ:RUN?")
        return running not in ("FALSE", None) or self._inquiry.ask("DEV:MODE?") not in ("VNA", None)

    def _require_device(self) -> None:
        if self.ask("DEV:CONN?").lower() == "not connected":
            raise SetupError("its GUI has no LibreVNA connected; plug it in and connect it there")

    def take_stock(self) -> Stock:
        self._require_device()
        stock = self._inquiry.take_stock(_STATES)
        stock.state["calibration"] = self.ask("VNA:CAL:ACTIVE?")
        stock.cautions.append(_NO_RF_SWITCH)
        family = self.capabilities

        def limit(name: str, otherwise: float) -> float:
            return self._inquiry.number(f"DEV:INF:LIM:{name}?", otherwise)

        (low_hz, high_hz), (low_dbm, high_dbm) = family.frequency_hz, family.level_dbm
        stock.capabilities = replace(
            family,
            frequency_hz=(max(low_hz, limit("MINF", low_hz)), limit("MAXF", high_hz)),
            points=(family.points[0], int(limit("MAXP", family.points[1]))),
            level_dbm=(limit("MINPOW", low_dbm), limit("MAXPOW", high_dbm)),
        )
        return stock

    def prepare(self) -> None:
        self._require_device()
        self.rf_off()
        self._inquiry.forget_errors()
        self._inquiry.put_right(_STATES)
        self.rf_off()  # in single mode, a changed setting may start a sweep

    def _calibration(self, parameter: str) -> str:
        """The reply is None, or a method and its ports, such as SOLT_12."""
        method, _, ports = self.ask("VNA:CAL:ACTIVE?").upper().partition("_")
        if method == "ERROR":
            return "unknown"
        covered = not ports.isdigit() or set(parameter[1:]) <= set(ports)
        only_transmission = method.startswith("THROUGH") and parameter[1] == parameter[2]
        return "off" if method in ("", "NONE") or not covered or only_transmission else "on"

    def _configure(self, sweep: RatioSweep, level_dbm: float, points: int) -> dict[str, Any]:
        self.write("VNA:ACQ:STOP")
        self.source_dbm = level_dbm  # first, since any change may start a sweep
        self.start_hz, self.stop_hz = sweep.start_hz, sweep.stop_hz
        self.points, self.bandwidth_hz = points, sweep.bandwidth_hz
        confirm("the number of points", points, self.points, 0)
        bandwidth_hz = self.bandwidth_hz
        settings = {
            "parameter": sweep.parameter,
            "start_hz": confirm("the start", sweep.start_hz, self.start_hz, 1),
            "stop_hz": confirm("the stop", sweep.stop_hz, self.stop_hz, 1),
            "bandwidth_hz": bandwidth_hz,
            "sweep_time_s": 2 * points * (1 / bandwidth_hz + 1e-4),  # an estimate, for both ports
            "source_dbm": confirm("the level", level_dbm, self.source_dbm, 0.06),
            "calibration": self._calibration(sweep.parameter),
        }
        self.raise_errors()
        return settings

    def _sweep_once(self, sweep_time_s: float) -> None:
        self.write("VNA:ACQ:SINGLE TRUE")
        if self.ask("VNA:ACQ:FIN?") == "TRUE":  # so soon, that may be said of the last sweep
            time.sleep(sweep_time_s)
        for _ in self.polls(sweep_time_s, "the sweep"):
            if self.ask("VNA:ACQ:FIN?") == "TRUE":
                return

    def _read_ratios(self, parameter: str, frequency_hz: NDArray[Any]) -> NDArray[Any]:
        reply = self.ask(f"VNA:TRAC:DATA? {parameter}")
        rows = re.findall(r"\[([^],]*),([^],]*),([^],]*)\]", reply)
        if len(rows) != len(frequency_hz):
            raise DriverError(f"expected {len(frequency_hz)} points, but got {reply[:60]!r}")
        x, real, imaginary = np.array([[number(part) for part in row] for row in rows]).T
        lowest_hz, _ = self.capabilities.frequency_hz
        x_is_time = frequency_hz[0] == frequency_hz[-1] and x[0] < lowest_hz
        if not x_is_time and not np.allclose(x, frequency_hz, rtol=1e-5):
            raise DriverError(f"its trace {parameter} is not at the frequencies that were set")
        return np.asarray(real + 1j * imaginary)

    def measure_ratio(self, sweep: RatioSweep) -> Trace:
        if sweep.parameter not in _TRACES or sweep.source_dbm is None:
            raise SetupError(f"it measures only {', '.join(_TRACES)}, with its own source")
        points = max(sweep.points, self.capabilities.points[0])
        settings = self._configure(sweep, sweep.source_dbm, points)
        self._sweep_once(settings["sweep_time_s"])
        frequency_hz = np.linspace(settings["start_hz"], settings["stop_hz"], points)
        ratios = self._read_ratios(sweep.parameter, frequency_hz)
        self._require_device()  # without one, the GUI goes on showing its last trace
        if faults := [fault for query, fault in _FLAGS.items() if self.ask(query) != "FALSE"]:
            raise ReportedError(f"it reports {' and '.join(faults)}")
        self.raise_errors()
        kept = slice(sweep.points)
        return self._freshness.confirm(Trace(frequency_hz[kept], ratios[kept], settings))
