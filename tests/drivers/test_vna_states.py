"""VNAs as their last user left them: levels, calibration, limits and stale data."""

import time
from copy import copy
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from labtem_drivers import DRIVERS, DriverError, RatioSweep, SetupError, Trace, vnas
from labtem_drivers.vnas.freshness import Freshness
from labtem_sim import Route
from labtem_sim.vnas import KeysightPna
from support import DIRTY_SEEDS

each_model = pytest.mark.parametrize("model", vnas.DRIVERS)
pna = pytest.mark.parametrize("model", ["keysight-pna"])

SWEEP = RatioSweep("S21", 1e8, 2e8, 3, 100, -10)


@pytest.fixture
def vna(connect):
    def call(unit=None, **options):
        world = {"sources": [{"electric": (0, 1e-3, 0), "feed": 1}]}
        world["instruments"] = {"vna": {"model": unit}}
        device, simulator = connect("vna", world, routes=(Route("a", "vna", "S21"),), **options)
        device.identify()  # all that was sent has now been acted on
        return device, simulator.twins["vna"]

    return call


class Wire:
    """An adapter straight into a twin, many times quicker than a socket."""

    def __init__(self, twin):
        self.twin, self.unread = twin, b""
        self.connection = SimpleNamespace(read_termination="\n", timeout=5000)

    def write(self, line):
        self.unread += self.twin.respond(line)

    def read(self):
        return self.read_bytes(self.unread.index(b"\n") + 1).decode()

    def read_bytes(self, count, **_):
        data, self.unread = self.unread[:count], self.unread[count:]
        return data


def spot(frequency_hz):
    return replace(SWEEP, start_hz=frequency_hz, stop_hz=frequency_hz, points=1)


@each_model
def test_dirty_starts_give_the_clean_ratio_or_say_that_correction_is_off(vna, model):
    device, twin = vna()
    clean, uncorrected = device.measure_ratio(SWEEP).values, 0
    unused = DRIVERS[model](Wire(twin))
    for seed in DIRTY_SEEDS:
        twin.leave_dirty(np.random.default_rng(seed))
        device = copy(unused)
        device.prepare()
        trace = device.measure_ratio(SWEEP)
        if trace.settings["calibration"] == "off":
            uncorrected += 1
            assert trace.values != approx(clean, rel=0.1)
        else:
            assert trace.values == approx(clean, rel=0.01), seed
        assert twin.highest_dbm == -10, seed
    assert 0 < uncorrected < len(DIRTY_SEEDS) / 2


@pna
def test_what_was_left_is_told_and_not_changed(vna):
    device, twin = vna()
    twin.dispatch("SOUR1:POW:COUP OFF;SOUR1:POW3:MODE ON")
    assert device.take_stock().leftovers == ["port power coupling", "port 3 source"]
    assert not twin.state["coupled"]


@pna
def test_the_calibration_outlives_spots_and_a_sweep_outside_it(vna):
    device, twin = vna()
    twin.calibrated_hz = (1e7, 1e9)
    sweeps = [spot(3e8), SWEEP, spot(2e9), spot(5e7)]
    found = [device.measure_ratio(sweep).settings["calibration"] for sweep in sweeps]
    assert found == ["interpolated", "interpolated", "off", "interpolated"]


@pna
def test_an_unlevelled_source_is_refused(vna):
    device, twin = vna()
    twin.dispatch("SOUR1:POW:ATT:AUTO OFF")
    with pytest.raises(DriverError, match="unleveled"):
        device.measure_ratio(SWEEP)


@pna
def test_a_power_limit_on_any_port_is_obeyed(vna):
    device, twin = vna()
    twin.dispatch("SYST:POW2:LIM -5;SYST:POW2:LIM:STAT ON")
    assert device.take_stock().capabilities.level_dbm[1] == -5


@pna
def test_a_state_that_the_model_lacks_is_a_caution(vna, monkeypatch):
    monkeypatch.delitem(KeysightPna.settings, "SENS1:FOM")
    device, _ = vna(timeout_s=0.2)
    assert "frequency offset" in device.take_stock().cautions[0]
    assert device.measure_ratio(SWEEP).settings["calibration"] == "full"


@pna
def test_a_sweep_that_is_said_to_end_early_is_waited_for(vna, monkeypatch):
    device, _ = vna()
    waits_s = []
    monkeypatch.setattr(device, "sweep_time_s", lambda sweep: 60)
    monkeypatch.setattr(time, "sleep", waits_s.append)
    device.measure_ratio(SWEEP)
    assert max(waits_s) >= 60


@pytest.mark.parametrize(
    ("model", "unit", "range_hz"),
    [
        ("keysight-pna", "N5222B", (10e6, 26.5e9)),
        ("rs-znb", "ZNB4-2Port", (9e3, 4.5e9)),
        ("copper-mountain", "S5048", (20e3, 4.8e9)),
    ],
)
def test_limits_are_the_models(vna, unit, range_hz):
    found = vna(unit)[0].take_stock().capabilities
    assert found.frequency_hz == range_hz and found.parameters.startswith("S[1-2]{2}")


@pytest.mark.parametrize(
    ("label", "state"),
    [
        *[("CAL", "full"), ("CAL PCAL OFF", "full"), ("CAL INT", "interpolated")],
        *[("CAI", "interpolated"), ("CA?", "invalid"), ("CAL OFF", "off"), ("PCAL", "off")],
        *[("", "off"), ("OTHER", "unknown")],
    ],
)
def test_the_labels_of_a_znb(label, state):
    assert DRIVERS["rs-znb"].calibration_of(None, label) == state


@pytest.mark.parametrize("model", ["librevna"])
def test_a_librevna_leaves_its_generator_and_needs_its_device(vna):
    device, twin = vna()
    twin.dispatch("DEV:MODE GEN")
    assert device.is_rf_on()
    device.rf_off()
    assert not device.is_rf_on() and not twin.world.carriers["vna"].on
    twin.connected = False
    with pytest.raises(SetupError, match="no LibreVNA connected"):
        device.take_stock()


@each_model
def test_an_overload_is_refused(vna):
    device, _ = vna(faults={"overload": 1})
    with pytest.raises(DriverError, match="overload"):
        device.measure_ratio(SWEEP)


def test_a_repeated_trace_is_stale_only_if_it_is_noisy():
    frequency_hz = np.linspace(1e8, 2e8, 101)
    smooth = Trace(frequency_hz, np.exp(1j * frequency_hz / 1e7))
    noise = 1e-3 * np.random.default_rng(1).normal(size=101)
    noisy, freshness = Trace(frequency_hz, smooth.values + noise), Freshness()
    for trace in (smooth, smooth, noisy):
        freshness.confirm(trace)
    with pytest.raises(DriverError, match="last trace again"):
        freshness.confirm(noisy)


def test_a_spot_that_stops_following_the_frequency_is_stale():
    freshness = Freshness()
    for at_hz, value in enumerate([0.5, 0.5, 0.4, 0.3]):
        freshness.confirm(Trace(np.array([at_hz]), np.array([value])))
    with pytest.raises(DriverError, match="last trace again"):
        freshness.confirm(Trace(np.array([9]), np.array([0.3])))


def answer(twin, start, reply):
    """With no reply, such a line is lost on its way."""
    respond = twin.respond
    twin.respond = lambda line: reply if line.startswith(start) else respond(line)


@pytest.mark.parametrize("model", ["keysight-pna", "rs-znb", "copper-mountain"])
def test_a_sweep_with_the_source_still_off_is_refused(vna):
    device, twin = vna()
    answer(twin, ("OUTP 1", "OUTP1 1", "OUTP:STAT 1"), b"")
    with pytest.raises(DriverError, match="its source was off"):
        device.measure_ratio(SWEEP)


@pytest.mark.parametrize("model", ["rs-znb", "copper-mountain"])
def test_a_trace_that_keeps_its_last_parameter_is_refused(vna):
    device, twin = vna()
    device.measure_ratio(replace(SWEEP, parameter="S11"))
    answer(twin, ("CALC1:PAR:SDEF ", "CALC1:PAR1:DEF "), b"")
    with pytest.raises(DriverError, match="set to S21, but measures 'S11'"):
        device.measure_ratio(SWEEP)


@pytest.mark.parametrize("model", ["librevna"])
@pytest.mark.parametrize(
    ("query", "reply", "error", "cause"),
    [
        ("VNA:TRAC:DATA?", b"[1e9,0.1,0],[2e9,0.1,0]\n", DriverError, "not at the frequencies"),
        ("DEV:CONN?", b"Not connected\n", SetupError, "no LibreVNA connected"),
    ],
)
def test_what_a_librevnas_gui_still_shows_is_not_a_reading(vna, query, reply, error, cause):
    device, twin = vna()
    answer(twin, query, reply)
    with pytest.raises(error, match=cause):
        device.measure_ratio(spot(1e8))


@pytest.mark.parametrize("model", ["librevna"])
def test_a_librevna_that_does_not_tell_its_calibration_is_not_taken_for_calibrated(vna):
    device, twin = vna()
    answer(twin, "VNA:CAL:ACTIVE?", b"ERROR\n")
    assert device.measure_ratio(SWEEP).settings["calibration"] == "unknown"
