"""What all signal generators share."""

from typing import Any, ClassVar

from labtem_drivers.link import ScpiDriver, confirm, setting
from labtem_drivers.roles import DriverError


class ScpiGenerator(ScpiDriver):
    """`am_commands` may hold {depth} (0 to 1) or {percent}, and {rate} in Hz."""

    frequency_hz = setting("SOUR:FREQ", "Control the frequency in Hz.")
    level_dbm = setting("SOUR:POW", "Control the level in dBm.")
    output = setting("OUTP:STAT", "Control the RF output: 1 is on.")

    am_commands: ClassVar[tuple[str, ...]]
    phase_command: ClassVar[str] = "SOUR:PHAS {:.6g}DEG"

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
        for command in commands:
            self.write(command.format(depth=depth, percent=100 * depth, rate=rate_hz))
        self.wait_until_done(0)
        self.raise_errors()

    def shift_phase(self, phase_deg: float) -> None:
        wrapped_deg = (phase_deg + 180) % 360 - 180
        self.write(self.phase_command.format(wrapped_deg))
        self.raise_errors()
