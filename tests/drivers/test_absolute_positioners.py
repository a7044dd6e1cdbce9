"""Controllers that hold their own angles and limits, against their twins."""

import numpy as np
import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import DRIVERS, AxisError, DriverError, SetupError
from labtem_sim import Motor
from support import DIRTY_SEEDS, FULL_COUNTS

ETS = ["ets-2090", "ets-emcenter"]
MODELS = [*ETS, "maturo-ncd", "innco-co3000", "gs-232", "rotctld"]
FAST_DEG_S = 1e5


@pytest.fixture
def table(connect, model):
    def call(unit=None, **drive):
        axis = DRIVERS[model].capabilities.channels[0]
        world = {"axes": {"turntable": drive}, "instruments": {"positioner": unit or {}}}
        motors = (Motor("turntable", "positioner", axis),)
        device, simulator = connect("positioner", world, motors=motors)
        device.use_axes([axis])
        return device, axis, simulator.twins["positioner"]

    return call


@pytest.mark.parametrize("model", MODELS)
def test_a_dirty_start_ends_at_the_true_angle_or_names_the_cause(table):
    device, axis, twin = table()
    # Nothing here takes time, so the pauses between polls are left out.
    device.polls = lambda *_: range(10_000)
    real, arrivals = twin.axis(axis), 0
    for seed in DIRTY_SEEDS:
        real.zero = 0
        twin.leave_dirty(np.random.default_rng(seed))
        try:
            device.take_stock()
        except (SetupError, AxisError) as error:
            assert "lost its parameters" in str(error) or "lost mains power" in str(error)
            continue
        device.prepare()
        device.move(axis, 90, FAST_DEG_S, 0.2)
        # A quarter turn clockwise, seen from above, takes x to z.
        assert twin.world.stage.table @ [1, 0, 0] == approx([0, 0, 1], abs=1e-6)
        assert not real.moving
        arrivals += 1
    assert arrivals > (150 if FULL_COUNTS else 20)


@pytest.mark.parametrize("model", MODELS)
def test_limits_are_read_and_a_target_beyond_them_is_refused(table, model):
    device, axis, twin = table(travel_deg=(0, 200))
    told = (0, 450) if model == "gs-232" else (0, 200)
    assert device.take_stock().capabilities.travel_deg[axis] == told
    with pytest.raises(AxisError, match="refused"):
        device.move(axis, 270, FAST_DEG_S, 0.5)
    assert twin.axis(axis).angle == 0


@pytest.mark.parametrize("model", ETS)
def test_a_continuous_table_never_goes_the_long_way_round(table):
    device, axis, twin = table(continuous=True)
    twin.axis(axis).halt_at(-0.1)
    assert "continuous rotation" in device.take_stock().cautions[0]
    for target, turned_to in ((0, -0.1), (45, 45), (-90, -90), (0, 0)):
        device.move(axis, target, FAST_DEG_S, 0.5)
        assert twin.axis(axis).angle == approx(turned_to, abs=1e-6)


@pytest.mark.parametrize("model", [*ETS, "maturo-ncd"])
def test_a_mast_is_not_driven(table):
    with pytest.raises(SetupError, match="mast or tower"):
        table(mast=True)[0].take_stock()


@pytest.mark.parametrize("model", ["ets-2090"])
def test_a_controller_that_keeps_silent_about_its_limits_still_works(table):
    device, axis, twin = table()
    answer = twin.dispatch
    twin.dispatch = lambda line: None if line.startswith(("TYP", "CL", "WL")) else answer(line)
    device.timeout_s = 0.1
    assert device.take_stock().state["travel of axis 1"] == "not told"
    device.timeout_s = 5
    assert device.move(axis, 90, FAST_DEG_S, 0.5) == 90


@pytest.mark.parametrize("model", ["innco-co3000"])
def test_innco_gets_its_front_panel_back(table):
    device, axis, twin = table()
    device.stop(axis)
    assert twin.remote
    device.close()
    assert not twin.remote


@pytest.mark.parametrize("model", ["gs-232"])
@pytest.mark.parametrize("form", ["GS-232A", "GS-232B"])
def test_gs_232_in_either_form_leaves_the_other_axis_alone(table, form):
    device, _, twin = table({"model": form})
    assert device.identify() == form
    device.move("EL", 30, FAST_DEG_S, 0.5)
    assert device.move("AZ", 54.7, FAST_DEG_S, 0.5) == 55
    assert twin.axis("EL").angle == 30


def test_the_emcenter_as_it_was_heard_on_hardware():
    standing = [("1A:ERR?", "0"), ("1A:*OPC?", "1")]
    exchange = [
        ("1A:ST", "OK"),
        *standing,
        ("1A:CP?", "90.0 DEGREES"),
        *standing,
        ("1A:CP?", "2"),  # the first part of 255.0 DEGREES
    ]
    with expected_protocol(DRIVERS["ets-emcenter"], exchange) as table:
        table.adapter.connection.timeout = 0
        table.stop("1A")
        assert table.angle("1A") == 90
        with pytest.raises(DriverError, match="in degrees"):
            table.angle("1A")
