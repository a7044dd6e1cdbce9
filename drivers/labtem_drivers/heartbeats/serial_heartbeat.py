"""An EUT that prints a line on a serial port, again and again."""

import re
import time
from typing import ClassVar

from labtem_drivers.driver import Driver
from labtem_drivers.roles import DriverError

_LONGEST_LINE = 1000
_MOST_BYTES = 100_000  # at one asking
_POLL_S = 0.02
_LISTENS_S = 0.3


class SerialHeartbeat(Driver):
    """It only listens: nothing is ever sent to the EUT. A line ends in CR, LF or both."""

    link_settings: ClassVar = {"asrl": {"baud_rate": 115200}}
    _unfinished = ""

    def identify(self) -> str:
        return "The EUT's serial port"

    def reopen(self) -> None:
        super().reopen()
        self._unfinished = ""

    def round_trip(self) -> str:
        """The EUT may well be off, so silence is no fault here."""
        for _ in range(round(_LISTENS_S / _POLL_S)):
            if lines := self.lines():
                return f"it sent {lines[-1][:40]!r}"
            time.sleep(_POLL_S)
        return f"its port is open; no line came in {_LISTENS_S:g} s"

    def lines(self) -> list[str]:
        *whole, rest = re.split("[\r\n]", self._unfinished + self._arrived().decode("latin-1"))
        self._unfinished = rest[-_LONGEST_LINE:]
        lines = [line for line in (one.strip("\0 \t") for one in whole) if line]
        for line in lines:
            self._record("<", line)
        return lines

    def _arrived(self) -> bytes:
        port, data = self.adapter.connection, b""
        if not hasattr(type(port), "bytes_in_buffer"):
            raise DriverError("a heartbeat needs a serial port, as in ASRL3::INSTR")
        with self._as_driver_errors():
            while len(data) < _MOST_BYTES and (count := port.bytes_in_buffer):
                data += self.adapter.read_bytes(count)
        if len(data) >= _MOST_BYTES:  # what is left over would later pass for fresh
            raise DriverError("it sends faster than it can be read")
        return data
