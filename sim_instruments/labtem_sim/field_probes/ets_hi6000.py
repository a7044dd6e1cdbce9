"""Simulated ETS-Lindgren HI-6000 field probes."""

import numpy as np

from labtem_sim.twin import Reply, Twin, command

_READING_S = 0.05


class EtsHi6000(Twin):
    """Each axis is four digits and a floating decimal point."""

    serial, eight_bit = True, False
    line_end = reply_end = b"\r"

    def unknown(self, line: str) -> Reply:
        return ":I6006REV 1.02  SIMULATE20260101N" if line == "I" else ":E3"

    @command("D([35])")
    def read(self, form: str) -> Reply:
        self.world.clock.wait_until(self.world.clock.begin(_READING_S))
        field = self.transmitter.probe_v_m()
        values = [*field, np.linalg.norm(field)][: 3 if form == "3" else 4]
        digits = "".join(
            f"{min(value, 9999):#.4g}"[:5] if value >= 1 else f"{value:.3f}" for value in values
        )
        return self.deliver(f":D{digits}N\r".encode())
