"""Every amplifier driver against its twin and the makers' replies, and in a whole run."""

from pathlib import Path

import numpy as np
import pytest
from pymeasure.test import expected_protocol

from fake_drivers import Wire
from labtem.store.run import Run
from labtem_drivers import DRIVERS, DriverError, SetupError
from labtem_drivers.amplifiers import base
from support import DIRTY_SEEDS, edited, witness

AR, BONN = "ar-amplifier", "bonn-amplifier"
each_unit = pytest.mark.parametrize(
    ("model", "name", "frequency_hz"),
    [(AR, "350A400", 1e8), (AR, "30S1G6", 1e9), (BONN, None, 1e8), (BONN, "BLMA 1018-100", 3e9)],
)


@pytest.fixture(autouse=True)
def no_waits(monkeypatch):
    monkeypatch.setattr(base, "_POLL_S", 0)


@pytest.fixture
def amplifier(connect):
    """Gives the driver, which looks three times for a state, the twin, and the true state."""

    def call(name=None):
        device, simulator = connect("amplifier", {"instruments": {"amplifier": {"model": name}}})
        device._comes_true = lambda condition, _: any(condition() for _ in range(3))
        return device, simulator.twins["amplifier"], simulator.transmitter.amplifier

    return call


@each_unit
def test_dirty_starts_amplify_and_stand_by_or_name_local_mode(amplifier, name, frequency_hz):
    device, twin, truth = amplifier(name)
    device.close()
    device.adapter = Wire(twin)
    for seed in DIRTY_SEEDS:
        twin.leave_dirty(np.random.default_rng(seed))
        device._obeys_rf_switch = False
        try:
            device.standby()
            device.confirm_standby()
            assert not truth.operating
            device.operate(frequency_hz)
        except SetupError as error:
            assert twin.left_in_local and "local mode" in str(error)
            continue
        assert truth.amplifies(frequency_hz)
        device.standby()
        device.confirm_standby()
        assert not truth.operating


@each_unit
@pytest.mark.parametrize("fault", ["interlock", "amplifier-fault"])
def test_trouble_is_named_and_standby_is_still_confirmed(amplifier, name, frequency_hz, fault):
    device, twin, truth = amplifier(name)
    device.operate(frequency_hz)
    device.operate(frequency_hz)
    device.confirm_operating()
    assert truth.starts == 1
    twin.world.faults[fault] = 0
    with pytest.raises(SetupError, match=fault.removeprefix("amplifier-")):
        device.confirm_operating()
    device.standby()
    device.confirm_standby()
    assert not truth.switched_on


@pytest.mark.parametrize("model", [BONN])
def test_a_band_is_changed_only_where_it_must_be(amplifier):
    device, _, truth = amplifier("BLMA 1018-100")
    assert device.take_stock().capabilities.frequency_hz == (1e9, 18e9)
    for frequency_hz, starts in ((1e9, 1), (2e9, 1), (2.1e9, 2), (6e9, 2), (7e9, 3)):
        device.operate(frequency_hz)
        assert truth.amplifies(frequency_hz) and truth.starts == starts


@pytest.mark.parametrize("model", [AR])
def test_an_ar_that_ignores_rf_off_is_turned_off(amplifier):
    device, twin, truth = amplifier()
    assert device.take_stock().capabilities.frequency_hz[1] == 400e6
    device.operate(1e8)
    respond = twin.respond
    twin.respond = lambda line: b"" if "RF:OFF" in line else respond(line)
    device.standby()
    device.confirm_standby()
    assert not truth.operating and not twin.powered


@pytest.mark.parametrize(
    ("reply", "error", "cause"),
    [
        ("STATE= 8301", SetupError, "dropped to standby"),
        ("STATE= 8504", SetupError, "ALC is on"),
        ("STATE= 7500", SetupError, "local mode"),
        ("8500", DriverError, "expected STATE="),
    ],
)
def test_the_ar_state_is_read_as_its_manual_has_it(reply, error, cause):
    with expected_protocol(DRIVERS[AR], [("STATE?", reply)]) as device:
        device._nameplate = "AR,350S1G6A,1"
        with pytest.raises(error, match=cause):
            device.confirm_operating()


def test_a_small_ars_unused_standby_bit_is_not_believed():
    exchange = [("STATE?", "STATE= 0300"), ("*IDN?", "AR,125A250,1")]
    refusal = pytest.raises(SetupError, match="operating in local mode")
    with expected_protocol(DRIVERS[AR], exchange) as device, refusal:
        device.confirm_standby()


@pytest.fixture
def immunity(labtem, tmp_path):
    def call(fault):
        bench = edited("benches/tem-amplifier.toml", tmp_path)
        bands = [{"start": "80 MHz", "stop": "81 MHz", "step": "1 MHz"}]
        sequence = edited("immunity.toml", tmp_path, bands=bands, dwell="0.5 s")
        options = ("--simulate-bench", bench, "--fault", fault, "--out", "run")
        return labtem("run", sequence, *options), witness("run")["state"]

    return call


def test_a_dirty_bench_passes_and_starts_its_amplifier_once(immunity):
    ended, state = immunity("dirty=1")
    assert ended.code == 0, ended.err
    assert state["amplifier_starts"] == 1 and not state["amplifier_operating"]
    assert not state["amplifier_started_with_drive"] and not state["cell_opened_with_rf_on"]
    fields_v_m = [
        one["lowest_v_m"]
        for one in state["exposures"]
        if one["am_depth"] == 0.8 and one["seconds"] >= 0.5
    ]
    assert fields_v_m == pytest.approx([10] * 4, rel=0.012)


def test_an_interlock_during_a_dwell_stops_the_run_and_the_step_does_not_count(immunity):
    ended, state = immunity("interlock=20")
    assert ended.code == 3 and "an open interlock" in ended.err and "attempts" not in ended.err
    assert state["amplifier_starts"] == 1 and not state["rf_on"]
    with Run(Path("run")) as run:
        assert run.count() == 0


def test_local_mode_during_a_dwell_may_leave_it_on(immunity):
    ended, state = immunity("amplifier-local=20")
    assert ended.code == 3 and "local mode" in ended.err and state["amplifier_operating"]
    assert "MAY STILL BE ON at the amplifier" in ended.err
    with Run(Path("run")) as run:
        assert run.count() == 0  # the meters saw nothing wrong
