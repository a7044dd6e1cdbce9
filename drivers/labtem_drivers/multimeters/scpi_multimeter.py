"""SCPI multimeters."""

import re
from contextlib import suppress
from typing import ClassVar

from labtem_drivers.lenient import LenientDriver
from labtem_drivers.owned import Owned
from labtem_drivers.replies import number
from labtem_drivers.roles import Capabilities, DriverError
from labtem_drivers.scpi import ReportedError

_SLOWEST_READING_S = 2.0
_OVER_RANGE = 9.9e37
# SCPI's ±9.9E37 and its 9.91E37 for "not a number", or the same in words.
_OUT_OF_RANGE = re.compile(r"[+-]?(9\.9\d*E\+?0*37|INF|NAN|OVLD|OVERLOAD|OL)", re.IGNORECASE)


class UnsoundReading(DriverError):
    """The meter was over its range, or was lost just after it had answered.

    That is no measurement, but `value` may still show that the thing measured has failed.
    """

    def __init__(self, cause: str, value: float) -> None:
        super().__init__(cause)
        self.value = value


class ScpiMultimeter(LenientDriver):
    """Any meter with SCPI's MEASure commands: an EUT monitor, or a low-frequency RF voltmeter."""

    _QUERIES: ClassVar = {
        "dc-volts": "VOLT:DC",
        "ac-volts": "VOLT:AC",
        "dc-amps": "CURR:DC",
        "ac-amps": "CURR:AC",
        "ohms": "RES",
        "hertz": "FREQ",
    }
    capabilities = Capabilities(channels=tuple(_QUERIES))

    presets = ("*RST",)  # on any make, the one way to end a null, a scaling or other maths
    _identity = ""

    def optional_states(self) -> tuple[Owned, ...]:
        """Those of the models whose spelling is known, so that the run can say what was left."""
        self._identity = self._identity or self.identify()
        if re.search(r"344(01|1[01])A", self._identity):
            return (Owned("maths", "CALC:STAT", "OFF"),)
        if re.search(r"344[67]\dA", self._identity):
            nulls = (
                Owned(f"null of {function}", f"{header}:NULL:STAT", "OFF")
                for function, header in self._QUERIES.items()
            )
            return (Owned("scaling", "CALC:SCAL:STAT", "OFF"), *nulls)
        return ()

    def value(self, function: str) -> float:
        with self.waiting(self.allowance_s(_SLOWEST_READING_S)):
            reply = str(self.ask(f"MEAS:{self._QUERIES[function]}?")).strip()
        if _OUT_OF_RANGE.fullmatch(reply):
            with suppress(DriverError):
                self.raise_errors()  # some meters queue an error too, which must not linger
            raise UnsoundReading(f"it is over its range: {reply}", _OVER_RANGE)
        found = number(reply)
        try:
            self.raise_errors()
        except ReportedError:
            raise
        except DriverError as error:
            raise UnsoundReading(str(error), found) from error
        return found
