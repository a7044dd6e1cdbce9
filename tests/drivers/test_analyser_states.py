"""Analysers as their last user left them, with their models' limits and options."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from labtem_drivers import DriverError, SetupError, Sweep, analysers
from labtem_drivers.analysers.freshness import SeenTraces, wait_out
from labtem_sim import Route
from support import DIRTY_SEEDS

SCPI_MODELS = [model for model in analysers.DRIVERS if model != "tinysa"]
TONE_HZ = 1.2e9  # beyond a tinySA that is not in Ultra mode
PULSED = {
    "tones_hz": [TONE_HZ],
    "electric": [1e-5, 1e-5, 1e-5],
    "pulse": {"rate_hz": 1000, "width_s": 1e-4},
}


@pytest.fixture
def analyser(connect):
    """The driver, its twin, and a sweep across a tone."""

    def call(level_dbm=-40, unit=None, sources=(), **options):
        world = {
            "path": {"cable_loss_db_at_1ghz": 0, "ambient_tones": [(TONE_HZ, level_dbm)]},
            "instruments": {"analyser": unit or {}},
            "sources": sources,
        }
        device, simulator = connect("analyser", world, routes=(Route("a"),), **options)
        points = max(device.capabilities.points[0], 11)
        sweep = Sweep(TONE_HZ - 1e6, TONE_HZ + 1e6, points, 300e3)
        return device, simulator.twins["analyser"], sweep

    return call


@pytest.mark.parametrize("model", analysers.DRIVERS)
def test_dirty_starts_read_as_a_clean_one(analyser):
    device, twin, sweep = analyser()
    for seed in DIRTY_SEEDS:
        twin.leave_dirty(np.random.default_rng(seed))
        device.prepare()
        assert device.measure(sweep).values.max() == approx(-40, abs=0.1), seed


@pytest.mark.parametrize("model", ["keysight-x"])
def test_what_was_left_is_told(analyser):
    device, twin, _ = analyser()
    twin.dispatch("CORR:SA:GAIN 20;TRAC1:TYPE MAXH")
    stock = device.take_stock()
    assert stock.leftovers == ["external gain", "trace mode"]
    assert stock.state["external gain"] == "20"


@pytest.mark.parametrize("model", ["keysight-x"])
def test_unconfirmed_commands_may_be_missing(analyser):
    device, twin, sweep = analyser()
    device.timeout_s, twin.state["corrections"] = 1, True
    twin.settings = twin.settings | {"KEPT": twin.settings["CORR:CSET:ALL:STAT"]}
    del twin.settings["CORR:CSET:ALL:STAT"]
    device._answered = frozenset()  # as if it had never answered
    assert device.take_stock().state["amplitude correction"] == "no answer"
    device.prepare()
    assert device.measure(sweep).values.max() == approx(-40, abs=0.1)


@pytest.mark.parametrize("model", SCPI_MODELS)
def test_the_average_of_pulses_is_their_duty_even_after_other_detectors(analyser):
    device, _, sweep = analyser(level_dbm=-150, sources=[PULSED])
    sweep = replace(sweep, rbw_hz=120e3, attenuation_db=0, time_s=2)
    read_dbm = {
        detector: device.measure(replace(sweep, detector=detector)).values.max()
        for detector in ("rms", "quasi-peak", "average", "peak")
        if detector in device.capabilities.detectors
    }
    assert read_dbm["average"] - read_dbm["peak"] == approx(-20, abs=0.3)


@pytest.mark.parametrize(
    ("model", "state"),
    [
        ("keysight-x", {"filter": "DB6", "detector": "EAV"}),
        ("rs-fsv", {"filter": "PULS", "detector": "CAV"}),
        ("siglent-ssa3000x", {"filter": "EMI", "averaging": "VOLT"}),
        ("rigol-dsa800", {"filter": False, "detector": "VAV"}),
    ],
)
def test_an_average_at_1_mhz_is_as_near_to_cispr_as_the_model_goes(analyser, state):
    device, twin, sweep = analyser()
    device.measure(replace(sweep, rbw_hz=1e6, detector="average"))
    assert twin.state.items() >= (state | {"rbw": 1e6}).items()


@pytest.mark.parametrize(
    ("model", "unit", "top_hz", "quasi_peak", "preamplifier"),
    [
        ("keysight-x", {"options": ["503"]}, 3.6e9, False, False),
        ("keysight-x", {"options": ["526", "P26", "W6141A"]}, 26.5e9, True, True),
        ("rs-fsv", {"model": "FPL1003", "options": ["B22"]}, 3e9, False, True),
        ("rs-fsv", {"model": "ESR-7", "options": []}, 7e9, True, True),
        ("rigol-dsa800", {}, 1.5e9, True, True),
        ("siglent-ssa3000x", {"model": "SSA3032X Plus"}, 3.2e9, True, True),
        ("tinysa", {"model": "tinySA"}, 350e6, False, False),
    ],
)
def test_limits_are_the_models(analyser, unit, top_hz, quasi_peak, preamplifier):
    device, _, sweep = analyser(unit=unit)
    can = device.take_stock().capabilities
    assert can.frequency_hz[1] == top_hz
    assert ("quasi-peak" in can.detectors, can.preamplifier) == (quasi_peak, preamplifier)
    at_the_top = replace(sweep, start_hz=top_hz - 2e6, stop_hz=top_hz)
    assert -100 < device.measure(at_the_top).values.max() < -70


@pytest.mark.parametrize("model", ["rs-fsv"])
def test_a_disconnected_input_is_refused(analyser):
    device, _, sweep = analyser(level_dbm=30, unit={"model": "FPL1003"})
    with pytest.raises(SetupError, match="disconnected"):
        device.measure(sweep)
    with pytest.raises(SetupError, match="disconnected"):
        device.take_stock()


@pytest.mark.parametrize("model", ["siglent-ssa3000x"])
def test_siglent_is_held_to_what_it_reads_back(analyser):
    device, twin, sweep = analyser()
    spot = replace(sweep, start_hz=TONE_HZ - 60e3, stop_hz=TONE_HZ + 60e3, rbw_hz=120e3)
    device.measure(replace(spot, detector="quasi-peak", time_s=2, attenuation_db=50))
    assert (twin.state["dwell"], twin.state["reference"]) == (2, 30)
    with pytest.raises(SetupError, match="sweep time was set to 5000 s"):
        device.measure(replace(sweep, time_s=5000))


@pytest.mark.parametrize("model", analysers.DRIVERS)
def test_the_preamplifier_lowers_the_floor_and_overloads_sooner(analyser):
    device, _, sweep = analyser(level_dbm=-25)
    sweep = replace(sweep, attenuation_db=0)
    empty = replace(sweep, start_hz=100e6, stop_hz=102e6)
    on, off = (device.measure(replace(empty, preamplifier=wanted)) for wanted in (True, False))
    assert off.values.mean() - on.values.mean() == approx(10, abs=1)
    assert device.measure(replace(sweep, preamplifier=True)).overloaded
    assert not device.measure(sweep).overloaded


@pytest.mark.parametrize("model", SCPI_MODELS)
def test_the_last_trace_is_not_taken_for_a_new_one(analyser):
    device, _, sweep = analyser(level_dbm=-150, faults={"stale-trace": 2})
    sweep = replace(sweep, points=max(sweep.points, 101))
    device.measure(sweep)
    with pytest.raises(DriverError, match="stale"):
        device.measure(sweep)


@pytest.mark.parametrize("model", ["keysight-x"])
def test_a_sweep_that_ends_far_too_soon_is_refused(analyser):
    device, _, sweep = analyser()
    device.time_scale = 1  # while the twin takes no time
    with pytest.raises(DriverError, match="a sweep of 1e\\+03 s ended after"):
        device.measure(replace(sweep, time_s=1000))


def test_a_sweep_that_is_too_short_to_time_is_waited_for(monkeypatch):
    waits_s = []
    monkeypatch.setattr("time.sleep", waits_s.append)
    wait_out(0.04, 0.001)
    wait_out(1, 1.1)
    assert waits_s == [approx(0.039)]


def test_only_a_trace_with_no_noise_may_repeat():
    line_dbm = np.maximum(-40 - np.linspace(-10, 10, 101) ** 2, -90)
    noisy_dbm = line_dbm + np.random.default_rng(1).normal(size=101)
    seen = SeenTraces()
    for level_dbm, start_hz in ((line_dbm, 1e8), (noisy_dbm, 1e8), (line_dbm, 2e8)):
        seen.refuse_repeat(level_dbm, start_hz)
    with pytest.raises(DriverError, match="stale"):
        seen.refuse_repeat(noisy_dbm, 1e8)


def test_a_strong_line_may_not_repeat_at_another_frequency():
    line_dbm, seen = -40 - np.linspace(-1, 1.01, 11) ** 2, SeenTraces()
    seen.refuse_repeat(line_dbm, 1e8)
    seen.refuse_repeat(line_dbm, 1e8)
    with pytest.raises(DriverError, match="stale"):
        seen.refuse_repeat(line_dbm, 2e8)


def deafen(twin, start):
    respond = twin.respond
    twin.respond = lambda line: b"" if line.startswith(start) else respond(line)


@pytest.mark.parametrize("model", ["rigol-dsa800"])
def test_a_correction_that_gives_no_answer_is_still_turned_off_and_warned_of(analyser):
    device, twin, _ = analyser()
    deafen(twin, "CORR:CSET:ALL:STAT?")
    device._answered = frozenset()  # as if it had never answered
    (caution,) = device.take_stock().cautions
    assert "check by hand that amplitude correction is OFF" in caution
    sent = []
    device.listener = lambda _, text: sent.append(text)
    device.prepare()
    assert "CORR:CSET:ALL:STAT OFF" in sent


@pytest.mark.parametrize("model", ["siglent-ssa3000x"])
def test_a_cispr_filter_that_does_not_take_is_refused(analyser):
    device, twin, sweep = analyser()
    respond = twin.respond
    twin.respond = lambda line: b"GAUSS\n" if line.startswith("FILT:TYPE?") else respond(line)
    with pytest.raises(SetupError, match="CISPR filter was set"):
        device.measure(replace(sweep, rbw_hz=120e3))


@pytest.mark.parametrize("model", SCPI_MODELS)
def test_a_twin_confirms_every_state(analyser):
    assert not analyser()[0].take_stock().cautions
