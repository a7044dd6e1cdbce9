"""Upsets and flaws of the transmitting side, as the world's clock goes on."""

import numpy as np
from pytest import approx

from labtem_sim import Wiring, WorldSpec
from labtem_sim.transmit import Transmitter
from labtem_sim.world import World


def exposed(**keys):
    """1 W into a matched cell, which makes 9 V/m."""
    spec = WorldSpec(cell={"termination": 0}, transmit={"amplifier_ripple_db": 0} | keys)
    world = World(spec, Wiring({}, amplifier=True), {}, 0, 0)
    transmitter, carrier = Transmitter(world), world.carriers["generator"]
    carrier.frequency_hz, carrier.level_dbm, carrier.on = 1e8, -10, True
    transmitter.watch()
    return world, transmitter


def test_a_late_and_brief_upset_is_seen_only_by_one_who_watches_then():
    keys = {"failure_v_m": 8, "failure_delay_s": 0.5, "failure_length_s": 0.1}
    _, transmitter = exposed(**keys)
    assert [transmitter.eut_upset(0.4) for _ in range(3)] == [False, True, False]
    assert transmitter.victim.upsets == [{"frequency_hz": 1e8, "at_s": approx(0.5)}]
    world, transmitter = exposed(**keys)
    world.clock.let_pass(0.7)
    assert not transmitter.eut_upset() and transmitter.victim.upsets


def test_a_crash_outlasts_the_field_until_the_eut_is_reset():
    world, transmitter = exposed(failure_v_m=8, failure_latches=True)
    world.carriers["generator"].on = False
    transmitter.watch()
    assert transmitter.eut_upset(60)
    transmitter.victim.reset()
    assert not transmitter.eut_upset(1)


def test_pads_deceive_the_sensors():
    _, before_sensors = exposed(sensor_pad_db=10)
    assert before_sensors.sensor_w("forward") == approx(1e-5, rel=0.01)
    assert before_sensors.highest_v_m[1e8] == approx(9, rel=0.01)
    _, before_cell = exposed(cell_pad_db=20)
    assert before_cell.sensor_w("forward") == approx(1e-4, rel=0.01)
    assert before_cell.highest_v_m[1e8] == approx(0.9, rel=0.01)


def test_an_exposure_is_recorded_with_its_weakest_field():
    world, sagging = exposed(amplifier_sag_db_s=2)
    world.clock.let_pass(10)
    (exposure,) = sagging.exposures
    assert (exposure["seconds"], exposure["lowest_v_m"]) == approx((10, 0.9), rel=0.02)


def test_a_tripped_amplifier_gives_nothing_for_that_time():
    world, transmitter = exposed(amplifier_trip_s=(1, 2))
    powers_w = []
    for _ in range(3):
        world.clock.let_pass(0.7)
        powers_w.append(transmitter.sensor_w("forward"))
    assert powers_w == approx([1e-4, 0, 1e-4], abs=1e-6)


def test_a_saturating_probe_reads_3_db_low_at_its_knee():
    true = {"probe_error_db": (0, 0, 0), "probe_slope_db_per_decade": 0}
    _, transmitter = exposed(probe_saturation_v_m=9, **true)
    assert transmitter.probe_v_m()[1] == approx(9 / np.sqrt(2), rel=0.01)
