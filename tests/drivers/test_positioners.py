"""Every positioner driver against its twin, and transcripts from the makers' manuals."""

import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import DRIVERS, AxisError, positioners
from labtem_sim import Motor

each_model = pytest.mark.parametrize("model", positioners.DRIVERS)


def positioner(connect, model, **options):
    axis = DRIVERS[model].capabilities.channels[0]
    device, simulator = connect(
        "positioner", motors=(Motor("turntable", "positioner", axis),), **options
    )
    device.find_zero(True, 1)
    return device, axis, simulator.world.stage.axes["turntable"]


@each_model
def test_a_positioner_returns_only_once_it_has_arrived(connect, model):
    device, axis, real = positioner(connect, model)
    for angle in (90, 240, 0) if model == "gs-232" else (90.5, -120, 0):
        assert device.move(axis, angle, 300, 0.2) == approx(angle)
        assert (real.angle, real.moving) == (approx(angle), False)
        device.stop(axis)
        assert device.angle(axis) == approx(angle)


@each_model
def test_a_positioner_reports_a_stall(connect, model):
    device, axis, _ = positioner(connect, model, faults={"stall": 1})
    device.timeout_s = 0.2
    with pytest.raises(AxisError, match=r"stalled|stopped at 45"):
        device.move(axis, 90, 30, 0.5)


def test_grbl_is_not_there_until_it_is_idle():
    exchange = [
        (b"?", "<Idle|MPos:0.000,0.000,0.000|FS:0,0>"),
        ("G21 G90 G53 G1 X90.000 F600.0", "ok"),
        (b"?", "<Run|MPos:89.900,0.000,0.000|FS:600,0>"),
        (b"?", "<Idle|MPos:90.000,0.000,0.000|FS:0,0>"),
        ("G4 P0.01", "ok"),
    ]
    with expected_protocol(DRIVERS["grbl"], exchange) as table:
        assert table.move("X", 90, 10, 0.5) == 90
