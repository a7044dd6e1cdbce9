"""A state that an instrument reports as wrong, and will not put right, is never only warned of."""

import pytest

from fake_drivers import Wire
from labtem_drivers import DRIVERS, Owned, SetupError
from labtem_sim import Simulator, Wiring, WorldSpec

CORRECTION = ("amplitude correction", "CORR:CSET:ALL:STAT", "1")
OFFSET = ("level offset", "POW:OFFS", "-6")


@pytest.mark.parametrize("complains", [True, False])
@pytest.mark.parametrize(
    ("role", "model", "name", "header", "found"),
    [
        ("analyser", "keysight-x", *CORRECTION),
        ("analyser", "keysight-x", "external gain", "CORR:SA:GAIN", "20"),
        ("analyser", "rs-fsv", "transducer", "CORR:TRAN", "1"),
        ("analyser", "rigol-dsa800", *CORRECTION),
        ("analyser", "siglent-ssa3000x", *CORRECTION),
        ("generator", "rs-smb", *OFFSET),
        ("generator", "keysight-mxg", *OFFSET),
        ("generator", "siglent-ssg", *OFFSET),
        ("meter", "keysight-e4419", "channel 1 offset", "SENS1:CORR:GAIN2:STAT", "1"),
    ],
)
def test_it_is_refused_by_name(role, model, name, header, found, complains):
    with Simulator(WorldSpec(), Wiring({role: model})) as simulator:
        twin = simulator.twins[role]
        respond = twin.respond

        def stuck(line):
            if line.endswith(f"{header}?"):
                return f"{found}\n".encode()
            if f"{header} " not in line:
                return respond(line)
            if complains:
                twin.fail(-221, "Settings conflict")
            return b""

        twin.respond = stuck
        device = DRIVERS[model](Wire(twin))
        device.identify()
        assert name in device.take_stock().leftovers
        with pytest.raises(SetupError, match=f"its {name} stays at '{found}'; set it to"):
            device.prepare()


@pytest.mark.parametrize(
    ("reply", "is_zero"), [("0 dB", True), ("0.00dB", True), ("0.5 dB", False), ("06dB", False)]
)
def test_an_offset_with_its_unit_is_judged_by_its_number(reply, is_zero):
    assert Owned("level offset", "POW:OFFS", "0").is_met_by(reply) == is_zero
