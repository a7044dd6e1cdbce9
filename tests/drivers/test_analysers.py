"""Every analyser driver against its twin."""

from dataclasses import replace

import pytest
from pytest import approx

from labtem_drivers import DriverError, Sweep, analysers
from labtem_sim import Route

each_model = pytest.mark.parametrize("model", analysers.DRIVERS)

LOSSLESS = {"cable_loss_db_at_1ghz": 0, "cable_delay_ns": 0}


def analyser(connect, level_dbm=-40, **options):
    world = {"path": LOSSLESS | {"ambient_tones": [(100e6, level_dbm)]}}
    device, _ = connect("analyser", world, routes=(Route("a"),), **options)
    return device, Sweep(90e6, 110e6, max(device.capabilities.points[0], 201), 300e3)


@each_model
def test_an_analyser_reads_a_tone_with_each_detector(connect):
    device, sweep = analyser(connect)
    for detector in device.capabilities.detectors:
        trace = device.measure(replace(sweep, detector=detector, sweeps=2))
        assert trace.values.max() == approx(-40, abs=0.1)
        assert trace.frequency_hz[trace.values.argmax()] == approx(100e6, abs=50e3)
        assert (trace.settings["rbw_hz"], trace.settings["detector"]) == (300e3, detector)
        assert not trace.overloaded


@each_model
def test_an_analyser_never_returns_the_sweep_before(connect):
    device, sweep = analyser(connect)
    device.measure(sweep)
    beside_the_tone = replace(sweep, start_hz=120e6, stop_hz=140e6)
    assert device.measure(beside_the_tone).values.max() < -70


@each_model
def test_an_analyser_reports_overload(connect):
    device, sweep = analyser(connect, level_dbm=5)
    assert device.measure(sweep).overloaded


@each_model
@pytest.mark.parametrize("fault", ["late-reply", "cut-block", "garbage"])
def test_an_analyser_raises_on_a_bad_reply_and_recovers(connect, fault):
    device, sweep = analyser(connect, faults={fault: 1}, timeout_s=0.3)
    with pytest.raises(DriverError):
        device.measure(sweep)
    device.timeout_s = 5
    device.reopen()
    device.prepare()
    assert device.measure(sweep).values.max() == approx(-40, abs=0.1)
