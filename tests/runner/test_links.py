"""The bench file's keys for links, from the file to a whole run."""

import pytest
from pydantic import ValidationError

from labtem.config.bench import Instrument
from labtem.errors import InputError
from labtem.runner.locks import instrument_lock
from labtem.runner.preflight import _check_link_options
from labtem_drivers import DRIVERS
from labtem_sim import Simulator, Wiring, WorldSpec
from support import witness

LAN, USB = "PRLGX-TCPIP::127.0.0.1::INTFC", "PRLGX-ASRL::COM3::INTFC"


@pytest.mark.parametrize(("adapter", "fault"), [(LAN, "dropped-link"), (USB, "garbage")])
def test_a_run_through_an_adapter_survives_a_fault(labtem, edit, adapter, fault):
    sequence = edit("gtem-12.toml", frequencies=["100 MHz"])
    keys = {f"instruments__{role}__adapter": adapter for role in ("vna", "generator")}
    keys["instruments__positioner__read_termination"] = "NUL"  # which its twin does not send
    bench = edit("benches/gtem-coupled.toml", **keys)
    ended = labtem("run", sequence, "--simulate-bench", bench, "--fault", fault, "--out", "run")
    assert ended.code == 0, ended.err
    assert "Trying again after a fault of the vna at GPIB::1::INSTR" in ended.out + ended.err
    assert not witness("run")["state"]["rf_on"]


def test_a_controller_that_ends_its_replies_in_nul():
    world = WorldSpec(instruments={"positioner": {"reply_end": "NUL", "command_end": "CR"}})
    given = Instrument(driver="maturo-ncd", read_termination="nul", write_termination="\r")
    with Simulator(world, Wiring({"positioner": given.driver})) as simulator:
        device = DRIVERS[given.driver](simulator.addresses["positioner"], **given.link_options)
        assert device.identify().startswith("maturo")
        device.close()


def test_a_slow_twin_loses_a_hasty_command(monkeypatch):
    world = WorldSpec(instruments={"generator": {"command_gap_s": 0.1}})
    with Simulator(world, Wiring({"generator": "rs-smb"})) as simulator:
        monkeypatch.setattr("labtem_sim.twin.time.monotonic", iter([1, 1.01, 1.1]).__next__)
        replies = [simulator.twins["generator"].respond("*OPC?") for _ in range(3)]
        monkeypatch.undo()
    assert replies == [b"1\n", b"", b"1\n"]


@pytest.mark.parametrize(
    "keys",
    [
        {"write_termination": ";OUTP ON\n"},
        {"read_termination": ""},
        {"command_gap": "-1 s"},
        {"adapter": "TCPIP::127.0.0.1::1234::SOCKET"},
        {"adapter": LAN, "address": "GPIB::31::INSTR"},
        {"adapter": LAN, "address": "ASRL1::INSTR"},
    ],
)
def test_what_is_no_link_is_refused(keys):
    with pytest.raises(ValidationError):
        Instrument(driver="rs-smb", **keys)


def test_only_stated_keys_reach_a_driver_and_one_that_lacks_them_is_refused():
    class Old:
        def __init__(self, address, timeout_s, listener, visa_library):
            pass

    assert Instrument(driver="x").link_options == {}
    with pytest.raises(InputError, match="command_gap_s"):
        _check_link_options("probe", Old, Instrument(driver="x", command_gap="1 ms").link_options)


@pytest.mark.parametrize(
    ("adapter", "address"), [(LAN, "TCPIP0::localhost::1234::SOCKET"), (USB, "ASRL3::INSTR")]
)
def test_an_adapter_has_the_lock_of_its_port(adapter, address):
    given = Instrument(driver="x", adapter=adapter)
    assert instrument_lock(given.adapter) == instrument_lock(address)
