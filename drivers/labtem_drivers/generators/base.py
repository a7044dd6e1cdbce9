"""What all signal generators share."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

from labtem_drivers.generators.states import MODULATIONS
from labtem_drivers.lenient import LenientDriver
from labtem_drivers.owned import Owned
from labtem_drivers.replies import confirm, number
from labtem_drivers.roles import Capabilities, DriverError, SetupError, Stock
from labtem_drivers.scpi import ReportedError, setting

_ROUNDING = 0.005
_NARROW_PULSE_S = 1e-6


class ScpiGenerator(LenientDriver):
    """`am_commands` may hold {depth} (0 to 1) or {percent}, and {rate} in Hz.

    So may the values of `am_read_backs`, which has by header what must then read back.
    `pulse_settings` are set and read back in their order, and may hold {width} and {period} in s.
    """

    frequency_hz = setting("SOUR:FREQ", "Control the frequency in Hz.")
    level_dbm = setting("SOUR:POW", "Control the level in dBm.")
    output = setting("OUTP:STAT", "Control the RF output: 1 is on.")

    am_commands: ClassVar[tuple[str, ...]]
    am_read_backs: ClassVar[dict[str, str]] = {}
    pulse_settings: ClassVar[dict[str, str]] = {}
    phase_command: ClassVar[str] = "SOUR:PHAS {:.6g}DEG"
    _level_limit_dbm: float | None = None

    @cached_property
    def _nameplate(self) -> str:
        return self.identify().upper()

    def is_not_fitted(self, state: Owned) -> bool:
        return state in MODULATIONS and state.query in self._refused

    def _model_capabilities(self) -> Capabilities:
        return self.capabilities

    def _read_level_limit_dbm(self) -> float | None:
        """A user's cap on the level. It may protect something, so it is never raised."""
        return None

    def take_stock(self) -> Stock:
        stock = super().take_stock()
        limit_dbm = self._read_level_limit_dbm()
        if limit_dbm is not None:
            stock.state["level limit"] = f"{limit_dbm:g}"
        model = replace(self._model_capabilities(), level_limit_dbm=limit_dbm)
        if "PULM:STAT?" in self._refused:  # it lacks that option
            model = replace(model, pulse_modulation=False)
        stock.capabilities = model
        return stock

    def prepare(self) -> None:
        if self.owned_states():
            self.rf_off()  # taking an offset away can raise the level
        super().prepare()
        self._level_limit_dbm = self._read_level_limit_dbm()

    def rf_off(self) -> None:
        self.output = 0

    def is_rf_on(self) -> bool:
        return bool(self.output)

    def rf_on(self) -> None:
        self.output = 1
        self.wait_until_done(0)
        self.raise_errors()
        if not self.is_rf_on():
            raise DriverError("its output did not turn on")

    def tune(self, frequency_hz: float, level_dbm: float) -> dict[str, Any]:
        _, highest_dbm = self.capabilities.level_dbm
        if level_dbm > highest_dbm:  # it might clip that to its most, and put it out
            raise DriverError(f"{level_dbm:g} dBm is out of range")
        if self._level_limit_dbm is not None and level_dbm > self._level_limit_dbm:
            raise SetupError(
                f"its own level limit is {self._level_limit_dbm:g} dBm, so it would not give "
                f"{level_dbm:g} dBm; raise that limit by hand if it is safe to"
            )
        # Setting the same frequency again could shift the phase of a locked pair.
        if abs(self.frequency_hz - frequency_hz) > 0.5:
            lowest_dbm, _ = self.capabilities.level_dbm
            self.level_dbm = lowest_dbm
            self.frequency_hz = frequency_hz
        self.level_dbm = level_dbm
        self.wait_until_done(0)
        self.raise_errors()
        return {
            "frequency_hz": confirm("the frequency", frequency_hz, self.frequency_hz, 1),
            "level_dbm": confirm("the level", level_dbm, self.level_dbm, 0.06),
        }

    def modulate(self, depth: float, rate_hz: float = 1e3) -> None:
        commands = self.am_commands if depth else ("AM:STAT OFF",)
        values = {"depth": depth, "percent": 100 * depth, "rate": rate_hz}
        if not depth and "AM:STAT?" in self._refused:
            with suppress(ReportedError):  # it has no AM option
                self.write("AM:STAT OFF")
                self.raise_errors()
            return
        for command in commands:
            self.write(command.format(**values))
        self.wait_until_done(0)
        self.raise_errors()
        if depth:
            for header, wanted in self.am_read_backs.items():
                self._confirm_modulation(header, wanted.format(**values))
        elif self.am_read_backs:
            self._confirm_modulation("AM:STAT", "OFF")

    def pulse_on(self, width_s: float, period_s: float) -> None:
        if not self.pulse_settings or self.ask_if_known("PULM:STAT?") is None:
            raise SetupError("it does not show that it has pulse modulation")
        wanted = {
            header: value.format(width=width_s, period=period_s)
            for header, value in self.pulse_settings.items()
        }
        for header, value in self.pulse_settings.items():
            if "{width" in value:  # the last user's width may not fit in the new period
                self.write(f"{header} {_NARROW_PULSE_S:g}")
        for header, value in wanted.items():
            self.write(f"{header} {value}")
        self.wait_until_done(0)
        self.raise_errors()
        for header, value in wanted.items():
            self._confirm_modulation(header, value)

    def pulse_off(self) -> None:
        self.write("PULM:STAT OFF")
        self.wait_until_done(0)
        self.raise_errors()
        self._confirm_modulation("PULM:STAT", "OFF")

    def _confirm_modulation(self, header: str, wanted: str) -> None:
        found = self.ask_if_known(f"{header}?")
        if found is None:
            return  # whatever reads the field must still show the modulation
        if wanted.isalpha():
            agrees = Owned(header, header, wanted).is_met_by(found)
        else:
            agrees = math.isclose(number(found), float(wanted), rel_tol=_ROUNDING)
        if not agrees:
            raise DriverError(f"{header} was set to {wanted}, but reads back as {found[:40]!r}")

    def shift_phase(self, phase_deg: float) -> None:
        wrapped_deg = (phase_deg + 180) % 360 - 180
        self.write(self.phase_command.format(wrapped_deg))
        self.raise_errors()
