"""What SCPI instruments share: presets, the error queue, settings, blocks and lists."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pymeasure.instruments import Instrument

from labtem_drivers.driver import Driver
from labtem_drivers.owned import Owned
from labtem_drivers.replies import NO_DATA, confirm, number
from labtem_drivers.roles import DriverError, Stock
from labtem_drivers.visa import is_serial, is_socket

_MOST_ERRORS = 20  # read from the queue at one time, in case it never empties
_MOST_SUSPECTS = 16  # commands named beside a reported error
_LINE_ENDS = b"\r\n\0"


class ReportedError(DriverError):
    """The instrument itself says that something went wrong."""


class ScpiDriver(Driver):
    """`prepare` sends the `presets`, and then sets and confirms each of the `owned` states.

    `error_query` is None where there is no error queue.
    """

    error_query: ClassVar[str | None] = "SYST:ERR?"
    presets: ClassVar[tuple[str, ...]] = ()
    owned: ClassVar[tuple[Owned, ...]] = ()

    _unchecked: tuple[str, ...] = ()  # the commands since the error queue was last read

    def write(self, command: str, **kwargs: Any) -> None:
        if command == "*CLS":
            self._unchecked = ()
        elif "?" not in command:
            self._unchecked = (*self._unchecked, command)[-_MOST_SUSPECTS:]
        super().write(command, **kwargs)

    def owned_states(self) -> tuple[Owned, ...]:
        """For a family in which they depend on the model or its options."""
        return self.owned

    def take_stock(self) -> Stock:
        stock = Stock()
        for state in self.owned_states():
            stock.state[state.name] = found = self.ask(f"{state.header}?")
            if not state.is_met_by(found):
                stock.leftovers.append(state.name)
        return stock

    def prepare(self) -> None:
        states = self.owned_states()
        self.preset_and_set(states)
        for state in states:
            self._confirm_state(state)

    def _confirm_state(self, state: Owned) -> None:
        state.insist_on(self.ask(state.query))

    def preset_and_set(self, states: Iterable[Owned]) -> None:
        self.write("*CLS")
        for command in self.presets:
            self.write(command)
        self.raise_errors()
        for state in states:
            self.write(state.setter)
            try:
                self.raise_errors()
            except ReportedError:
                with suppress(DriverError):
                    self._confirm_state(state)  # if it is stuck, a fresh link will not help
                raise

    def raise_errors(self) -> None:
        errors: list[str] = []
        suspects, self._unchecked = self._unchecked, ()
        while self.error_query and len(errors) < _MOST_ERRORS:
            reply = self.ask(self.error_query)
            # A bare number here is the late answer to something else.
            if "," not in reply:
                raise DriverError(f"expected an error report, but got {reply[:60]!r}")
            if number(reply.partition(",")[0]) == 0:
                break
            errors.append(reply)
        if errors:
            after = f" after {' | '.join(dict.fromkeys(suspects))}" if suspects else ""
            raise ReportedError(f"it reports {'; '.join(dict.fromkeys(errors))}{after}")

    def wait_until_done(self, expected_s: float) -> None:
        with self.waiting(self.allowance_s(expected_s)):
            confirm("*OPC?", 1, self.ask("*OPC?"), 0)

    def read_block(self, query: str, dtype: str, count: int, wide: str = "") -> NDArray[Any]:
        """A definite-length block of exactly `count` values, read by length, not to a line end.

        `wide` is a second type, such as "<f8", for a family in which some models send that.
        """
        self.write(query)
        types = {count * np.dtype(kind).itemsize: kind for kind in (dtype, wide or dtype)}
        size = self._read_block_size()
        if size not in types:
            raise DriverError(f"expected a block of {min(types)} bytes, but it has {size}")
        values = np.frombuffer(self._read_block_data(size), types[size])
        if not (np.abs(values) < NO_DATA).all():
            raise DriverError("the binary block is damaged, or has points with no data")
        return values

    def _read_block_size(self) -> int:
        """The header is "#", one digit that counts the digits of the size, and the size."""
        mark = self.read_bytes(2)
        if self._block_may_end and (start := mark.lstrip(_LINE_ENDS)) != mark:
            mark = start + self.read_bytes(2 - len(start))
        if not re.fullmatch(rb"#[1-9]", mark):
            raise DriverError(f"expected a binary block, but the reply starts with {mark!r}")
        return int(number(self.read_bytes(int(mark[1:])).decode("latin-1")))

    def _read_block_data(self, size: int) -> bytes:
        """A block ends in nothing, LF or CR LF, and only a wait could tell which on a stream."""
        if self._prologix or is_socket(self.adapter) or is_serial(self.adapter):
            self._block_may_end = True
            return self.read_bytes(size)
        # Elsewhere an unread ending would make the next command an error. It is read with the
        # last byte of the data, up to the end of the message.
        data = self.read_bytes(size - 1)
        with self._as_driver_errors():
            connection = self.adapter.connection
            termination, connection.read_termination = connection.read_termination, None
            try:
                tail: bytes = self.adapter.read_bytes(len(b".\r\n"), break_on_termchar=True)
            finally:
                connection.read_termination = termination
        if not tail or tail[1:].strip(_LINE_ENDS):
            raise DriverError("the binary block is damaged: it is not of its stated length")
        return data + tail[:1]

    def read_list(self, query: str, count: int) -> NDArray[np.float64]:
        """Exactly `count` numbers between commas. A block header or a last comma is dropped."""
        reply = self.ask(query)
        if header := re.match("#([1-9])", reply):
            reply = reply[header.end() + int(header[1]) :]
        values = np.array([number(item) for item in reply.removesuffix(",").split(",")])
        if len(values) != count:
            raise DriverError(f"expected {count} values, but got {len(values)}")
        return values


def setting(command: str, doc: str, **options: Any) -> Any:
    """A PyMeasure control that is set with `COMMAND value` and read with `COMMAND?`."""
    takes_words = options.get("map_values") or options.get("cast") is str
    if takes_words:
        options.setdefault("cast", str)
        value_format = "%s"
    else:
        # The whole reply goes to `number`, which is stricter than PyMeasure's own cast.
        options.update(cast=str, get_process=number, maxsplit=0)
        value_format = "%.12g"
    return Instrument.control(f"{command}?", f"{command} {value_format}", doc, **options)
