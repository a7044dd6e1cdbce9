"""Simulated ETS-Lindgren HI-6000 field probes."""

import numpy as np

from labtem_sim.twin import Reply, Twin, command

_READING_S = 0.05


def _five_characters(field_v_m: float) -> str:
    if field_v_m >= 1:
        return f"{min(field_v_m, 9999):#.4g}"[:5]
    return f"{field_v_m:.3f}"


class EtsHi6000(Twin):
    """Each axis is four digits and a floating decimal point."""

    serial, eight_bit = True, False
    line_end = reply_end = b"\r"

    def unknown(self, line: str) -> Reply:
        return ":I6006REV 1.02  SIMULATE20260101N" if line == "I" else ":E3"

    @command("D([35])")
    def read(self, form: str) -> Reply:
        self.world.clock.wait_until(self.world.clock.begin(_READING_S))
        axes_v_m = self.transmitter.probe_v_m()
        values_v_m = list(axes_v_m)
        if form == "5":
            values_v_m.append(np.linalg.norm(axes_v_m))
        digits = "".join(map(_five_characters, values_v_m))
        return self.deliver(f":D{digits}N\r".encode())
