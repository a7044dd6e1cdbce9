"""Drivers behind a simulated Prologix adapter."""

import socket
import threading
from contextlib import ExitStack

import numpy as np
import pytest

from labtem_drivers import DRIVERS, DriverError, prologix
from labtem_sim import Simulator, Wiring, WorldSpec

MODELS = {"generator": "rs-smb", "analyser": "rs-fsv"}


@pytest.fixture(params=["PRLGX-TCPIP", "PRLGX-ASRL"])
def bus(request):
    with ExitStack() as stack:
        wiring = Wiring(MODELS, adapters=dict.fromkeys(MODELS, request.param))
        simulator = stack.enter_context(Simulator(WorldSpec(), wiring))
        devices = [
            DRIVERS[model](simulator.addresses[role], prologix=simulator.adapters[role])
            for role, model in MODELS.items()
        ]
        for device in devices:
            stack.callback(device.close)
        yield *devices, simulator


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_block_may_hold_any_byte_and_spoils_no_neighbours_reply(bus, ending):
    generator, analyser, simulator = bus
    data = b"\x04\n\r\x1b++\x04\n"
    simulator.twins["analyser"].dispatch = lambda line: b"#18" + data + ending
    for _ in range(2):
        assert (analyser.read_block("TRAC?", "<f4", 2) == np.frombuffer(data, "<f4")).all()
    assert "SMB" in generator.identify()


def test_text_is_never_a_command_to_the_adapter(bus):
    generator, _, simulator = bus
    simulator.twins["generator"].dispatch = lambda line: line.encode().hex()
    assert bytes.fromhex(generator.ask("++addr 2\n1e+8\x1b.")) == b"++addr 2\n1e+8\x1b."


@pytest.mark.parametrize("bus", ["PRLGX-TCPIP"], indirect=True)
def test_a_wait_may_outlast_the_adapters_own(bus):
    _, analyser, simulator = bus
    analyser.identify()
    adapter, done = simulator._servers[-1], threading.Event()
    read, asked = adapter._read, []

    def ends_after_the_first_read():
        asked.append(read())
        adapter.settings["read_tmo_ms"] = 1000
        done.set()
        return asked[-1]

    adapter.settings["read_tmo_ms"], adapter._read = 1, ends_after_the_first_read
    simulator.twins["analyser"].settle = done.wait
    analyser.wait_until_done(1)
    analyser.raise_errors()
    assert asked[:2] == [b"", b"1\n\x04"]


def test_the_adapter_stays_open_for_the_others_and_is_reopened_for_all(bus):
    generator, analyser, _ = bus
    analyser.write("*IDN?")
    analyser.reopen()
    assert "SMB" in generator.identify()
    analyser.raise_errors()  # without a device clear, the unread reply would be an error
    analyser.close()
    assert "SMB" in generator.identify()


def test_a_missing_adapter_is_named():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        resource = f"PRLGX-TCPIP::127.0.0.1::{unheard.getsockname()[1]}::INTFC"
        with pytest.raises(DriverError, match=f"the adapter {resource}"):
            DRIVERS["rs-smb"]("GPIB::1::INSTR", prologix=resource)


def test_secondary_addresses_count_from_96():
    assert prologix._bus_address("GPIB0::9::0::INSTR") == "9 96"
