"""Bonn Elektronik amplifiers."""

import re
from dataclasses import replace

from labtem_drivers.amplifiers.base import PolledAmplifier
from labtem_drivers.roles import DriverError, SetupError, Stock

# By model: the bottom of its range, and then the top of each band.
_BAND_EDGES_HZ = {"BLWA.?0810": (80e6, 1e9), "BLMA.?1018": (1e9, 2e9, 6e9, 18e9)}
_CAUSES = "look at its display for an open interlock, a fault or local mode"


class BonnAmplifier(PolledAmplifier):
    """No query for a fault or an interlock is known. Either shows as a drop to standby."""

    identity_pattern = r"Bonn|\bBL[WM]A"

    def _edges_hz(self) -> tuple[float, ...]:
        for model, edges_hz in _BAND_EDGES_HZ.items():
            if re.search(model, self._nameplate):
                return edges_hz
        return ()

    def _reads(self, word: str) -> bool:
        """While it switches, it may be neither ON nor OFF."""
        reply = str(self.ask("AMP?")).upper()
        if not reply.startswith("AMP"):
            raise DriverError(f"expected AMP_ON or AMP_OFF, but got {reply[:60]!r}")
        return reply in (f"AMP_{word}", f"AMP={word}")

    def _is_in_band(self, band: int) -> bool:
        return bool(self.ask("SW01?") == f"SW01_{band}")

    def take_stock(self) -> Stock:
        stock = Stock({"state": self.ask("AMP?")})
        if edges_hz := self._edges_hz():
            covered_hz = (edges_hz[0], edges_hz[-1])
            stock.capabilities = replace(self.capabilities, frequency_hz=covered_hz)
        return stock

    def round_trip(self) -> str:
        return "it is in standby" if self._reads("OFF") else "it is not in standby"

    def standby(self) -> None:
        self.write("AMP_OFF")

    def confirm_standby(self) -> None:
        if not self._comes_true(lambda: self._reads("OFF"), self.timeout_s + self.stop_s):
            raise SetupError("it does not go to standby; is it in local mode?")

    def operate(self, frequency_hz: float) -> None:
        self._choose_band(frequency_hz)
        if not self._reads("ON"):
            self.write("AMP_ON")
            if not self._comes_true(lambda: self._reads("ON"), self.timeout_s + self.start_s):
                raise SetupError(f"it does not go to operate; {_CAUSES}")

    def _choose_band(self, frequency_hz: float) -> None:
        between_hz = self._edges_hz()[1:-1]
        band = 1 + sum(frequency_hz > edge_hz for edge_hz in between_hz)
        if not between_hz or self._is_in_band(band):
            return
        self.standby()
        self.confirm_standby()
        self.write(f"SW01_{band}")
        if not self._comes_true(lambda: self._is_in_band(band), self.timeout_s + self.stop_s):
            raise SetupError(f"it does not change to band {band}; {_CAUSES}")

    def confirm_operating(self) -> None:
        if not self._reads("ON"):
            raise SetupError(f"it has dropped to standby; {_CAUSES}")
