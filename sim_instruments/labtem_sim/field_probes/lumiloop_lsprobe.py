"""Simulated Lumiloop LSProbe field probes."""

import numpy as np

from labtem_sim.field_probes.base import Probe
from labtem_sim.twin import Reply, command

# By model, then by mode.
_BANDS_HZ = {
    "2.0": {0: (700e6, 18e9), 2: (9e3, 1e9)},
    "1.2": {0: (30e6, 8.2e9), 2: (9e3, 400e6)},
}
_OUT_OF_BAND = 0.1
_START_UP_S = 0.5
_POLLS_TO_START = 2


class LumiloopLsProbe(Probe):
    """It reads nothing until its laser is ready, which it is not just after a change of mode."""

    reply_end = b"\r\n"
    _laser_on = False
    _polls_until_ready = _POLLS_TO_START
    _mode = 0
    _told_hz = 1e9

    @property
    def _model(self) -> str:
        return "1.2" if "1.2" in (self.unit.model or "") else "2.0"

    @property
    def _is_ready(self) -> bool:
        return self._laser_on and not self._polls_until_ready

    def leave_dirty(self, random: np.random.Generator) -> None:
        self._laser_on = bool(random.integers(2))
        self._polls_until_ready = 0 if self._laser_on else _POLLS_TO_START
        self._mode = int(random.choice([0, 2]))
        self._told_hz = float(random.uniform(*_BANDS_HZ[self._model][self._mode]))

    def dispatch(self, line: str) -> Reply:
        return super().dispatch(line.upper().lstrip(":"))

    def unknown(self, line: str) -> Reply:
        return {
            "*IDN?": f"LUMILOOP,LSProbe {self._model},SIMULATED,1.0",
            "SYST:MOD? 0": str(self._mode),
            "SYST:FREQ? 0": f"{self._told_hz:.3f}",
        }.get(line)

    @command("SYST:LAS:EN ([01]),0")
    def enable(self, state: str) -> Reply:
        if not self._laser_on:
            self._polls_until_ready = _POLLS_TO_START
        self._laser_on = state == "1"
        return None

    @command("SYST:MOD ([02]),0")
    def change_mode(self, mode: str) -> Reply:
        if int(mode) != self._mode:
            self._mode, self._polls_until_ready = int(mode), _POLLS_TO_START
        return None

    @command(r"SYST:FREQ (\d+\.?\d*(?:E\+?\d+)?),0")
    def tell(self, frequency: str) -> Reply:
        self._told_hz = float(np.clip(float(frequency), *_BANDS_HZ[self._model][self._mode]))
        return None

    @command(r"MEAS:RDY\? 0")
    def ready(self) -> Reply:
        if self._laser_on and self._polls_until_ready:
            self._polls_until_ready -= 1
            self.world.clock.wait_until(self.world.clock.begin(_START_UP_S / _POLLS_TO_START))
        return str(int(self._is_ready))

    @command(r"MEAS:ALL\?")
    def read(self) -> Reply:
        if not self._is_ready:
            return "NAN,NAN,NAN,NAN"
        axes_v_m = self.read_corrected_v_m(self._told_hz)
        lowest_hz, highest_hz = _BANDS_HZ[self._model][self._mode]
        if not lowest_hz <= self.true_frequency_hz <= highest_hz:
            axes_v_m = axes_v_m * _OUT_OF_BAND
        values = ",".join(f"{value:.6f}" for value in (*axes_v_m, np.linalg.norm(axes_v_m)))
        return self.deliver(f"{values}\r\n".encode())
