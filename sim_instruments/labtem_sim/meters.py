"""Simulated switch, power meters, field probe and multimeter."""

from typing import Any, ClassVar

import numpy as np

from labtem_sim.twin import Reply, ScpiTwin, Setting, Twin, command

_READING_S = 0.05


class MiniCircuitsSwitch(Twin):
    reply_end = b"\r\n"

    def opened(self) -> bytes:
        return b"\n"

    def unknown(self, line: str) -> Reply:
        known = {"MN?": "MN=RC-4SPDT-A18", "SN?": "SN=SIMULATED"}
        return known.get(line, "-99 Unrecognized Command")

    @command("SET([A-H])=([01])")
    def set(self, pole: str, state: str) -> Reply:
        if pole > "D":
            return "0"
        if self.world.poles.get(pole, 0) != int(state):
            self.world.clock.wait_until(self.world.clock.begin(0.025))
        self.world.poles[pole] = int(state)
        return "1"

    @command(r"SWPORT\?")
    def states(self) -> Reply:
        return str(sum(state << "ABCD".index(pole) for pole, state in self.world.poles.items()))


class Meter(ScpiTwin):
    def read_w(self, channel: str) -> float:
        self.world.clock.wait_until(self.world.clock.begin(_READING_S))
        watts = self.transmitter.sensor_w(self.world.wiring.sensors.get((self.role, channel)))
        return watts * (0.1 if self.spoilt() else 1)


class KeysightE4419(Meter):
    """A result goes stale when the frequency changes."""

    identity = "Agilent Technologies,E4419B,{serial},A2.09.01"
    settings: ClassVar = {
        header.format(n): Setting(f"{name}{n}", *values)
        for n in "12"
        for header, name, values in (
            ("INIT{}:CONT", "continuous", (True,)),
            ("UNIT{}:POW", "unit", ("W", "W", "DBM")),
            ("SENS{}:FREQ:CW", "frequency", (5e7, 1e3, 110e9)),
        )
    }

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value
        self.state.pop(f"result{name[-1]}", None)

    @command("INIT([12])")
    def initiate(self, n: str) -> Reply:
        if self.state[f"continuous{n}"]:
            return self.fail(-213, "Init ignored")
        self.state[f"result{n}"] = self.read_w(n)
        return None

    @command(r"FETC([12])\?")
    def fetch(self, n: str) -> Reply:
        if (watts := self.state.get(f"result{n}")) is None:
            return self.fail(-230, "Data corrupt or stale")
        value = 10 * np.log10(watts) + 30 if self.state[f"unit{n}"] == "DBM" else watts
        return self.deliver(f"{value:+.8E}\n".encode())


class RohdeSchwarzNrp(Meter):
    """It answers in watts, and only the status register says when."""

    identity = "ROHDE&SCHWARZ,NRP18A,{serial},02.40"
    settings: ClassVar = {
        "INIT:CONT": Setting("continuous", False),
        "FUNC": Setting("function", '"POW:AVG"', '"POW:AVG"'),
        "FREQ": Setting("frequency", 1e9, 8e3, 18e9),
    }
    _busy_looks = 0
    _result_w = 9.91e37

    @command("INIT:IMM")
    def initiate(self) -> Reply:
        self._busy_looks = 2
        return None

    @command(r"STAT:OPER:COND\?")
    def operation(self) -> Reply:
        if self._busy_looks == 1:
            self._result_w = self.read_w("1")
        self._busy_looks = max(self._busy_looks - 1, 0)
        return str(16 * self._busy_looks)

    @command(r"FETC\?")
    def fetch(self) -> Reply:
        return self.deliver(f"{self._result_w:.6E}\n".encode())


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


class Multimeter(ScpiTwin):
    """As the voltmeter it reads the septum; as the monitor, a 5 V output that sags when upset."""

    identity = "Keysight Technologies,34461A,{serial},A.03.01"

    @command(r"MEAS:(?:VOLT:[AD]C|CURR:[AD]C|RES|FREQ)\?")
    def measure(self) -> Reply:
        transmitter = self.transmitter
        value = transmitter.volts() if self.role == "voltmeter" else 5 - 2 * transmitter.eut_upset()
        return self.deliver(f"{value * (1 + 1e-4 * self.world.random.normal()):+.8E}\n".encode())
