"""One contract a role, run against every driver over a real link to its twin."""

import re
from contextlib import ExitStack

import numpy as np
import pytest
from pytest import approx

from labtem_drivers import DRIVERS, AxisError, DriverError, RatioSweep, Sweep, roles
from labtem_sim import TWINS, Motor, Route, Simulator, Wiring, WorldSpec

LOSSLESS = {"cable_loss_db_at_1ghz": 0, "cable_delay_ns": 0}


def each(protocol):
    wanted = [name for name in vars(protocol) if not name.startswith("_")]
    return pytest.mark.parametrize(
        "model", [n for n, d in DRIVERS.items() if all(hasattr(d, w) for w in wanted)]
    )


@pytest.fixture
def connect(model):
    with ExitStack() as stack:

        def call(role, world=None, faults=None, timeout_s=5, **wiring):
            wired = Wiring({"generator": "rs-smb", role: model}, **wiring)
            simulator = stack.enter_context(Simulator(WorldSpec(**world or {}), wired, faults))
            device = DRIVERS[model](simulator.addresses[role], timeout_s=timeout_s)
            stack.callback(device.close)
            device.identify()
            device.prepare()
            return device, simulator

        yield call


def test_every_driver_has_a_twin():
    assert DRIVERS.keys() == TWINS.keys()


@pytest.mark.parametrize("model", DRIVERS)
def test_any_device_is_known_by_its_identity_and_survives_reopening(connect):
    device, _ = connect("generator2")
    identity = device.identify()
    assert re.search(device.identity_pattern, identity, re.IGNORECASE)
    device.reopen()
    assert device.identify() == identity and device.round_trip()


def analyser(connect, level_dbm=-40, **options):
    world = {"path": LOSSLESS | {"ambient_tones": [(100e6, level_dbm)]}}
    device, _ = connect("analyser", world, routes=(Route("a"),), **options)
    return device, Sweep(90e6, 110e6, max(device.capabilities.points[0], 201), 300e3)


@each(roles.Analyser)
def test_an_analyser_reads_a_tone_with_each_detector(connect):
    device, sweep = analyser(connect)
    for detector in device.capabilities.detectors:
        trace = device.measure(Sweep(**vars(sweep) | {"detector": detector, "sweeps": 2}))
        assert trace.values.max() == approx(-40, abs=0.1)
        assert trace.frequency_hz[trace.values.argmax()] == approx(100e6, abs=50e3)
        assert (trace.settings["rbw_hz"], trace.settings["detector"]) == (300e3, detector)
        assert not trace.overloaded


@each(roles.Analyser)
def test_an_analyser_never_returns_the_sweep_before(connect):
    device, sweep = analyser(connect)
    device.measure(sweep)
    assert (
        device.measure(Sweep(**vars(sweep) | {"start_hz": 120e6, "stop_hz": 140e6})).values.max()
        < -70
    )


@each(roles.Analyser)
def test_an_analyser_reports_overload(connect):
    device, sweep = analyser(connect, level_dbm=5)
    assert device.measure(sweep).overloaded


@each(roles.Analyser)
@pytest.mark.parametrize("fault", ["late-reply", "cut-block", "garbage"])
def test_an_analyser_raises_on_a_bad_reply_and_recovers(connect, fault):
    device, sweep = analyser(connect, faults={fault: 1}, timeout_s=0.3)
    with pytest.raises(DriverError):
        device.measure(sweep)
    device.timeout_s = 5
    device.reopen()
    device.prepare()
    assert device.measure(sweep).values.max() == approx(-40, abs=0.1)


@each(roles.Vna)
def test_a_vna_reads_level_and_phase_and_turns_off(connect):
    source = {"electric": (0, 1e-3, 0), "electric_phase_deg": (0, 30, 0), "feed": 1}
    world = {"path": LOSSLESS, "cell": {"length_m": 1e-9}, "sources": [source]}
    device, simulator = connect("vna", world, routes=(Route("a", "vna", "S21"),))
    expected = -9 * 1e-3 / 2 * np.exp(1j * np.radians(30)) / np.sqrt(1e-3)
    for stop_hz, points in ((1e8, 1), (2e8, 11)):
        trace = device.measure_ratio(RatioSweep("S21", 1e8, stop_hz, points, 100, -10))
        assert trace.values == approx([expected] * points, rel=1e-3)
        assert trace.frequency_hz[-1] == stop_hz
    assert device.is_rf_on()
    device.rf_off()
    assert not device.is_rf_on() and not simulator.state()["rf_on"]


@each(roles.Generator)
def test_a_generator_tunes_modulates_and_drops_its_level_to_retune(connect):
    device, simulator = connect("generator")
    carrier = simulator.world.carriers["generator"]
    assert device.tune(123_456_789, -12.5) == {"frequency_hz": 123_456_789, "level_dbm": -12.5}
    assert not carrier.on
    device.rf_on()
    device.modulate(0.8)
    device.tune(2e8, -3)
    assert (carrier.on, carrier.frequency_hz, carrier.level_dbm, carrier.am_depth) == (
        True,
        2e8,
        -3,
        0.8,
    )
    assert simulator.state()["retuned_with_level_up"] == 0
    with pytest.raises(DriverError, match="out of range"):
        device.tune(2e8, 60)
    device.rf_off()
    assert not device.is_rf_on()


def positioner(connect, model, **options):
    axis = DRIVERS[model].capabilities.channels[-1]
    device, simulator = connect(
        "positioner", motors=(Motor("turntable", "positioner", axis),), **options
    )
    device.find_zero(True, 1)
    return device, axis, simulator.world.stage.axes["turntable"]


@each(roles.Positioner)
def test_a_positioner_returns_only_once_it_has_arrived(connect, model):
    device, axis, real = positioner(connect, model)
    for angle in (90.5, -120, 0):
        assert device.move(axis, angle, 30, 0.2) == approx(angle)
        assert (real.angle, real.moving) == (approx(angle), False)
        device.stop(axis)
        assert device.angle(axis) == approx(angle)


@each(roles.Positioner)
def test_a_positioner_reports_a_stall(connect, model):
    device, axis, _ = positioner(connect, model, faults={"stall": 1})
    device.timeout_s = 0.2
    with pytest.raises(AxisError, match="stalled"):
        device.move(axis, 90, 30, 0.5)


@each(roles.Switch)
def test_a_switch_confirms_its_poles(connect):
    device, simulator = connect("switch")
    device.route({"A": 1, "C": 1})
    assert simulator.world.poles == {"A": 1, "C": 1}
    with pytest.raises(DriverError, match="refused"):
        device.route({"H": 1})


def transmitting(connect, role):
    world = {"transmit": {"amplifier_ripple_db": 0, "probe_error_db": (0, 0, 0)}}
    device, simulator = connect(role, world, amplifier=True, sensors={("meter", "1"): "forward"})
    simulator.twins["generator"].dispatch("SOUR:FREQ:CW 1E7;SOUR:POW:POW -10;OUTP:STAT 1")  # 1 W
    return device


@each(roles.PowerMeter)
def test_a_power_meter_reads_dbm(connect):
    assert transmitting(connect, "meter").power_dbm(1e7, "1") == approx(-10, abs=0.02)


@each(roles.FieldProbe)
def test_a_probe_reads_three_axes(connect):
    assert transmitting(connect, "probe").field_v_m() == approx((0, 9, 0), abs=0.05)


@each(roles.Multimeter)
def test_a_multimeter_reads_the_septum(connect):
    assert transmitting(connect, "voltmeter").value("ac-volts") == approx(50**0.5, rel=2e-3)
