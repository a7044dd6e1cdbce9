"""A SCPI VNA that owns its states, and tells its calibration with each reading.

This is apart from `ScpiVna`, which a lab's own driver builds on and which asks nothing new.
"""

import time
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

from labtem_drivers.roles import Capabilities, DriverError, RatioSweep, Stock, Trace
from labtem_drivers.vnas.base import S_PARAMETERS, ScpiVna
from labtem_drivers.vnas.freshness import Freshness
from labtem_drivers.vnas.states import Inquiry, State

_TIMED_FROM_S = 0.02  # a shorter sweep is lost in the link's own delays


class CheckedVna(ScpiVna):
    calibration_query: ClassVar[str]
    hold_others: ClassVar[str]  # keeps the other channels, with their own levels, from sweeping
    parameter_query: ClassVar[str] = ""  # where the trace is kept, and only given a new parameter
    tells_sweep_time: ClassVar[bool] = True
    always_tells_calibration: ClassVar[bool] = True

    _found_corrected = False

    def states(self) -> tuple[State, ...]:
        raise NotImplementedError

    def model_capabilities(self) -> Capabilities:
        raise NotImplementedError

    def calibration_of(self, reply: str) -> str:
        """One of full, interpolated, on (either of those), invalid, off and unknown."""
        raise NotImplementedError

    @cached_property
    def _inquiry(self) -> Inquiry:
        return Inquiry(self, self.raise_errors)

    @cached_property
    def _freshness(self) -> Freshness:
        return Freshness()

    def _with_ports(self, ports: int) -> Capabilities:
        family = self.capabilities
        own = f"S[1-{min(ports, 4)}]{{2}}"
        return replace(family, parameters=family.parameters.replace(S_PARAMETERS, own))

    def _calibration(self, required: bool = False) -> str:
        ask = self.ask if required else self._inquiry.ask
        if (reply := ask(self.calibration_query)) is None:
            return "unknown"
        calibration = self.calibration_of(reply.strip("'\" ").upper())
        self._found_corrected |= calibration in ("full", "interpolated", "on")
        return calibration

    def _select_trace(self) -> None:
        """For a family that answers some queries only once a trace is selected."""

    def take_stock(self) -> Stock:
        stock = self._inquiry.take_stock(self.states())
        stock.capabilities = self.model_capabilities()
        stock.state["calibration"] = self._calibration()
        return stock

    def prepare(self) -> None:
        self.rf_off()
        super().prepare()
        self._inquiry.attempt(self.hold_others)
        self._select_trace()
        self._calibration()  # notes whether it is on, before anything can turn it off
        self._inquiry.put_right(self.states())

    def _configure_ratio(self, sweep: RatioSweep, points: int) -> dict[str, Any]:
        settings = super()._configure_ratio(sweep, points)
        if "R1" in sweep.parameter:  # no calibration applies to receivers or their ratio
            return settings
        self._confirm_parameter(sweep.parameter)
        calibration = self._calibration(self.always_tells_calibration)
        if calibration == "off" and self._found_corrected:
            # A sweep of ours outside the calibration turned it off; this one may lie inside.
            self._inquiry.attempt("SENS1:CORR:STAT ON")
            calibration = self._calibration(self.always_tells_calibration)
        return settings | {"calibration": calibration}

    def _confirm_parameter(self, wanted: str) -> None:
        reply = self._inquiry.ask(self.parameter_query) if self.parameter_query else None
        if reply and (found := reply.strip("'\" ").upper()) != wanted:
            raise DriverError(f"its trace was set to {wanted}, but measures {found[:20]!r}")

    def _sweep_once(self, sweep_time_s: float) -> None:
        start = time.monotonic()
        super()._sweep_once(sweep_time_s)
        passed_s = time.monotonic() - start
        if self.tells_sweep_time and sweep_time_s > _TIMED_FROM_S and passed_s < sweep_time_s / 2:
            # *OPC? came early, and the data are still the last sweep's.
            time.sleep(2 * sweep_time_s)
            self.wait_until_done(sweep_time_s)

    def measure_ratio(self, sweep: RatioSweep) -> Trace:
        trace = super().measure_ratio(sweep)
        if sweep.source_dbm is not None and not self.is_rf_on():
            raise DriverError("its source was off in the sweep, so the ratios are of noise")
        return self._freshness.confirm(trace)
