"""Links that close, run late, or have no device clear."""

import socket
from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest
from pyvisa.constants import StatusCode
from pyvisa.errors import VisaIOError

from labtem_drivers import DRIVERS, Driver, DriverError, driver

IDENTITY = "Rohde&Schwarz,SMB100A,1,1"


class Session:
    """Like PyVISA-py's on USB: its clear is unsupported, and replies outlive reopening."""

    def __init__(self, resource_name):
        self.resource_name, self.connection, self.timeout = resource_name, self, 1000
        self.heard, self.replies, self.held = [], deque(), []

    def write(self, command):
        self.heard.append(command)
        self.replies.extend(self.held)
        self.held = []
        if command.endswith("?"):
            self.replies.append(IDENTITY if command == "*IDN?" else "1")

    def read(self):
        if not self.replies:
            raise VisaIOError(StatusCode.error_timeout)
        return self.replies.popleft()

    def clear(self):
        raise VisaIOError(StatusCode.error_nonsupported_operation)

    def close(self):
        pass


@pytest.fixture(params=["USB::1::2::3::INSTR", "ASRL1::INSTR"])
def session(request, monkeypatch):
    session = Session(request.param)
    monkeypatch.setattr(driver, "open_visa", lambda *_: session)
    return session


@pytest.mark.parametrize("identified", [True, False])
@pytest.mark.parametrize("stale", [[], ["0"], [IDENTITY], ["#14\x01", "\x02", "0"]])
def test_rf_off_goes_first_and_no_stale_reply_confirms_it(session, identified, stale):
    generator = DRIVERS["rs-smb"](session.resource_name)
    if identified:
        generator.identify()
    with pytest.raises(DriverError, match="no reply"):
        generator.read()
    session.heard, session.held = [], stale
    generator.reopen()
    generator.rf_off()
    assert session.heard[0] == "OUTP:STAT 0"
    assert generator.is_rf_on()  # this one's output is stuck
    assert generator.identify() == IDENTITY


def test_commands_keep_their_gap(session, monkeypatch):
    slept = []
    monkeypatch.setattr(driver, "time", SimpleNamespace(monotonic=lambda: 8, sleep=slept.append))
    device = Driver(session.resource_name, command_gap_s=0.25)
    device.write("A")
    assert not slept
    device.ask("B?")
    assert slept == [0.25]


@pytest.fixture
def wire():
    """A driver, and the instrument's end of its socket."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        device = DRIVERS["rs-fsv"](f"TCPIP::127.0.0.1::{server.getsockname()[1]}::SOCKET")
        with server.accept()[0] as far_end:
            yield device, far_end
        device.close()


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_blocks_ending_may_come_as_late_as_the_next_reply(wire, ending):
    device, far_end = wire
    data = b"\n\r\n\xc2\r\n\r\n"
    for before in (b"", ending):
        far_end.sendall(before + b"#18" + data)
        assert (device.read_block("TRAC?", "<f4", 2) == np.frombuffer(data, "<f4")).all()
    far_end.sendall(ending + b"1\n\n")
    assert [device.ask("*OPC?"), device.ask("*OPT?")] == ["1", ""]


def test_a_closed_socket_is_not_taken_for_silence(wire):
    device, far_end = wire
    far_end.shutdown(socket.SHUT_WR)
    with pytest.raises(DriverError, match="closed the connection"):
        device.identify()
