"""Simulated Bonn amplifiers."""

import numpy as np

from labtem_sim.amplifiers.base import Amplifier
from labtem_sim.transmit import Transmitter
from labtem_sim.twin import Reply, command
from labtem_sim.world import World

_BANDS_HZ = {"1": (1e9, 2e9), "2": (2e9, 6e9), "3": (6e9, 18e9)}  # of the BLMA 1018


class BonnAmplifier(Amplifier):
    """It is seen to operate only at the second look, and changes band only in standby."""

    identity = "BONN,{model},{serial},1.0"
    default_model = "BLWA 0810-100"

    def __init__(self, world: World, transmitter: Transmitter, role: str) -> None:
        super().__init__(world, transmitter, role)
        self._has_bands, self._starting = self.model.startswith("BLMA 1018"), False
        self._select("1")

    def _select(self, band: str) -> None:
        self._band = band
        if self._has_bands:
            self.transmitter.amplifier.band_hz = _BANDS_HZ[band]

    def leave_dirty(self, random: np.random.Generator) -> None:
        super().leave_dirty(random)
        self._select(str(random.integers(1, 4)))

    @command("AMP_(ON|OFF)")
    def amplify(self, word: str) -> Reply:
        if self.is_remote:
            self._starting = word == "ON"
            if not self._starting:
                self.switch(False)
        return None

    @command(r"AMP\?")
    def state(self) -> Reply:
        reply = "AMP_ON" if self.transmitter.amplifier.operating else "AMP_OFF"
        if self._starting:
            self._starting = False
            self.switch(True)
        return reply

    @command("SW01_([123])")
    def change_band(self, band: str) -> Reply:
        if self.is_remote and not self.transmitter.amplifier.operating:
            self._select(band)
        return None

    @command(r"SW01\?")
    def band(self) -> Reply:
        return f"SW01_{self._band}" if self._has_bands else None
