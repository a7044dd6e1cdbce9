"""Every generator driver against its twin, and transcripts from the makers' manuals."""

import numpy as np
import pytest
from pymeasure.test import expected_protocol

from fake_drivers import Wire
from labtem_drivers import DRIVERS, DriverError, SetupError, generators
from labtem_sim import TWINS, Wiring, WorldSpec
from labtem_sim.transmit import Transmitter
from labtem_sim.world import World
from support import DIRTY_SEEDS

each_model = pytest.mark.parametrize("model", generators.DRIVERS)

NO_ERROR = ("SYST:ERR?", '0,"No error"')


@each_model
def test_a_generator_tunes_modulates_and_drops_its_level_to_retune(connect):
    device, simulator = connect("generator")
    carrier = simulator.world.carriers["generator"]
    assert device.tune(123_456_789, -12.5) == {"frequency_hz": 123_456_789, "level_dbm": -12.5}
    assert not carrier.on
    device.rf_on()
    device.modulate(0.8)
    device.tune(2e8, -3)
    assert carrier.on
    assert (carrier.frequency_hz, carrier.level_dbm, carrier.am_depth) == (2e8, -3, 0.8)
    assert simulator.state()["retuned_with_level_up"] == 0
    with pytest.raises(DriverError, match="out of range"):
        device.tune(2e8, 60)
    device.rf_off()
    assert not device.is_rf_on()


def test_the_smb_drops_its_level_before_a_new_frequency():
    exchange = [
        ("SOUR:FREQ:CW?", "1E9"),
        ("SOUR:POW:POW -120", None),
        ("SOUR:FREQ:CW 123456789", None),
        ("SOUR:POW:POW -10", None),
        ("*OPC?", "1"),
        NO_ERROR,
        ("SOUR:FREQ:CW?", "123456789"),
        ("SOUR:POW:POW?", "-10.00"),
    ]
    with expected_protocol(DRIVERS["rs-smb"], exchange) as generator:
        assert generator.tune(123456789, -10)["level_dbm"] == -10


@pytest.fixture
def wired(model):
    """A driver that has asked nothing yet, and its twin."""

    def call(**unit):
        spec = WorldSpec(instruments={"generator": unit})
        world = World(spec, Wiring({"generator": model}), {}, 0, 0)
        twin = TWINS[model](world, Transmitter(world), "generator")
        return DRIVERS[model](Wire(twin)), twin

    return call


@pytest.mark.parametrize(
    ("model", "name"), [("rs-smb", "SMBV100A"), ("keysight-mxg", "N5182B"), ("siglent-ssg", None)]
)
def test_dirty_starts_give_the_clean_carrier_or_name_the_level_limit(wired, name):
    device, twin = wired(model=name)
    carrier, levels_dbm, refusals = twin.world.carriers["generator"], [], 0
    twin.transmitter.watch = lambda: carrier.on and levels_dbm.append(carrier.level_dbm)
    for seed in DIRTY_SEEDS:
        twin.leave_dirty(np.random.default_rng(seed))
        levels_dbm.clear()
        device.prepare()
        try:
            device.tune(1e8, -12)
        except SetupError as error:
            assert "level limit is -15 dBm" in str(error) and not levels_dbm
            refusals += 1
            continue
        device.rf_on()
        assert (carrier.frequency_hz, carrier.level_dbm, carrier.am_depth) == (1e8, -12, 0)
        device.modulate(0.8)
        assert (carrier.frequency_hz, carrier.level_dbm, carrier.am_depth) == (1e8, -12, 0.8)
        assert max(levels_dbm) == -12
    assert refusals < 0.35 * len(DIRTY_SEEDS)


@pytest.mark.parametrize("model", ["keysight-mxg"])
def test_an_offset_that_the_read_back_hides_is_found_and_taken_away(wired):
    device, twin = wired()
    twin.dispatch("POW:OFFS -6")
    assert device.tune(1e8, -10)["level_dbm"] == -10
    assert twin.world.carriers["generator"].level_dbm == -4
    stock = device.take_stock()
    assert stock.leftovers == ["level offset"] and stock.state["level offset"] == "-6"
    assert twin.state["level_offset"] == -6
    device.prepare()
    assert twin.world.carriers["generator"].level_dbm == -10


@pytest.mark.parametrize(
    ("model", "unit", "top_hz", "has_iq"),
    [
        ("rs-smb", {"options": ["SMB-B101"]}, 1.1e9, False),
        ("rs-smb", {"model": "SMBV100A"}, 40e9, True),
        ("keysight-mxg", {"options": ["503"]}, 3e9, False),
        ("keysight-mxg", {"model": "N5182A", "options": []}, 6e9, True),
        ("siglent-ssg", {}, 2.1e9, False),
        ("siglent-ssg", {"model": "SSG3032X"}, 3.2e9, False),
    ],
)
def test_limits_and_states_are_the_models_and_a_missing_option_is_no_fault(
    wired, unit, top_hz, has_iq
):
    device, _ = wired(**unit)
    stock = device.take_stock()
    assert stock.capabilities.frequency_hz[1] == pytest.approx(top_hz) and not stock.cautions
    assert ("I/Q modulation" in stock.state) == has_iq
    device.prepare()
    device.modulate(0)
    assert device.tune(1e8, -20)["level_dbm"] == -20


def deafen(twin, start):
    respond = twin.respond
    twin.respond = lambda line: b"" if line.startswith(start) else respond(line)


@each_model
def test_a_state_that_gives_no_answer_is_still_set_and_warned_of(wired):
    device, twin = wired()
    twin.dispatch("PULM:STAT ON")
    deafen(twin, "PULM:STAT?")
    assert "did not answer for its pulse modulation" in device.take_stock().cautions[0]
    device.prepare()
    assert not twin.state["pulse"]


@each_model
def test_a_state_that_stays_is_refused_by_name(wired):
    device, twin = wired()
    twin.dispatch("FM:STAT ON")
    deafen(twin, "FM:STAT ")
    with pytest.raises(SetupError, match="its FM stays at '1'"):
        device.prepare()


@each_model
@pytest.mark.parametrize("header", ["AM:DEPT", "AM:STAT"])
def test_am_that_is_not_taken_is_a_fault(wired, header):
    device, twin = wired()
    deafen(twin, f"{header} ")
    with pytest.raises(DriverError, match=f"{header} was set to .* but reads back"):
        device.modulate(0.8)


@each_model
def test_pulses_are_as_asked_whatever_the_last_user_left(wired):
    device, twin = wired()
    carrier = twin.world.carriers["generator"]
    for seed in range(12):
        twin.leave_dirty(np.random.default_rng(seed))
        device.prepare()
        assert carrier.duty == 1
        device.pulse_on(577e-6, 4600e-6)
        assert (carrier.duty, carrier.am_depth) == (pytest.approx(577 / 4600), 0)
        device.pulse_off()
        assert carrier.duty == 1


@each_model
def test_pulses_that_wait_for_an_outside_source_are_a_fault(wired):
    device, twin = wired()
    twin.dispatch("PULM:SOUR EXT")
    deafen(twin, "PULM:SOUR ")
    with pytest.raises(DriverError, match="PULM:SOUR was set to INT"):
        device.pulse_on(1e-3, 1e-2)
