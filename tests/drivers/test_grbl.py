"""The GRBL driver against its twin. The true angle is that of the simulated table."""

from contextlib import ExitStack

import numpy as np
import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import AxisError, DriverError, SetupError
from labtem_drivers.positioners import Grbl
from labtem_sim import Motor, Simulator, Wiring, WorldSpec


class Wire:
    """A link straight to a twin, on which silence times out at once."""

    def __init__(self, twin):
        self.twin, self.connection, self.timeout = twin, self, 0
        self.unread, self.sent = twin.opened(), []

    def write(self, line):
        self.sent.append(line)
        self.unread += self.twin.respond(line)

    def write_bytes(self, content):
        self.write(content.decode())

    def read(self):
        if not self.unread:
            raise TimeoutError
        line, _, self.unread = self.unread.partition(b"\n")
        return line.decode()


@pytest.fixture
def board():
    with ExitStack() as stack:

        def call(*options, model="grbl", home_deg=0.0, faults=None):
            world = WorldSpec(instruments={"positioner": {"model": model, "options": options}})
            motor = Motor("turntable", "positioner", "X", home_deg=home_deg)
            wiring = Wiring({"positioner": "grbl"}, motors=(motor,))
            simulator = stack.enter_context(Simulator(world, wiring, faults))
            return simulator.twins["positioner"], simulator.world.stage.axes["turntable"]

        yield call


def opened(twin, home_deg=0.0, travel=(-180, 180)):
    device = Grbl(Wire(twin))
    device.describe_axis("X", *travel, home_deg)
    device.identify()
    device.take_stock()
    return device


def assert_true_angles(device, table, angles=(90, -120.5, 0, 180)):
    for angle in angles:
        assert device.move("X", angle, 30, 0.1) == approx(angle, abs=0.01)
        assert table.angle == approx(angle, abs=0.01)


@pytest.mark.parametrize(("model", "seeds"), [("grbl", range(120)), ("grblHAL", range(120, 200))])
def test_dirty_starts_reach_the_true_angles(board, model, seeds):
    twin, table = board(model=model, home_deg=35)
    for seed in seeds:
        homing = seed % 2 == 0
        twin.leave_dirty(np.random.default_rng(seed))
        device = opened(twin, 35 if homing else None)
        table.turn_by_hand_to(0)
        device.find_zero(homing, 1)
        busy_s = twin.world.clock.busy_s
        assert_true_angles(device, table, (90, -120))
        path_deg = 210 + (55 if homing else 90)
        assert twin.world.clock.busy_s - busy_s == approx(path_deg / 30, abs=0.01)


def test_a_board_that_does_not_restart_is_zeroed_anew_for_each_run(board):
    twin, table = board("no-restart", "$22=0")
    for _ in range(2):
        device = opened(twin, None)
        table.turn_by_hand_to(0)
        device.find_zero(False, 1)
        assert_true_angles(device, table)
        device.stop("X")


@pytest.mark.parametrize(
    ("options", "restarted", "reported"),
    [
        ((), True, "MPos:-1.000,"),
        (("$23=1", "$27=2"), True, "MPos:-358.000,"),
        (("$10=0", "$13=1", "no-restart"), False, "WPos:-0.0394,"),
    ],
)
def test_the_twin_homes_into_negative_machine_space(board, options, restarted, reported):
    twin, _ = board(*options)
    assert twin.respond("$H") == b"ok\r\n"
    twin.respond("\x18")
    assert reported in twin.respond("?").decode()
    twin.opened()
    assert ("Pos:0.000," in twin.respond("?").decode()) == restarted


@pytest.mark.parametrize(("direction", "home_deg"), [("$23=0", 185), ("$23=1", -185)])
def test_soft_limits_work_with_a_home_angle(board, direction, home_deg):
    twin, table = board("$20=1", "$130=380", direction, home_deg=home_deg)
    device = opened(twin, home_deg)
    device.find_zero(True, 1)
    assert_true_angles(device, table)


@pytest.mark.parametrize(
    ("option", "home_deg", "cause"),
    [
        ("$22=0", 0, r"homing is off \(\$22=0\)"),
        ("$20=1", None, "no positive angle"),
    ],
)
def test_settings_that_cannot_work_are_refused_before_any_motion(board, option, home_deg, cause):
    twin, _ = board(option)
    with pytest.raises(SetupError, match=cause):
        opened(twin, home_deg)
    assert twin.world.clock.busy_s == 0


@pytest.mark.parametrize(
    ("options", "travel_deg"),
    [(["$20=1"], {"X": (-360, 1)}), (["$20=1", "$23=1"], {"X": (-1, 360)}), ([], {})],
)
def test_soft_limits_are_the_travel_that_a_plan_is_held_against(board, options, travel_deg):
    twin, _ = board(*options)
    assert opened(twin).take_stock().capabilities.travel_deg == travel_deg


def test_the_stock_names_the_settings_of_the_axes_in_use(board):
    twin, _ = board("$13=1", "$130=400")
    state = opened(twin).take_stock().state
    assert state["$13 report in inches"] == "1" and state["$130 X travel"] == "400.000"
    assert "$131 Y travel" not in state


def test_a_hard_limit_inside_the_travel_is_warned_of(board):
    twin, _ = board("$21=1", "$23=1")
    (caution,) = opened(twin).take_stock().cautions
    assert "switch of axis X is at -1°" in caution
    assert not opened(twin, travel=(0, 360)).take_stock().cautions


def test_a_start_up_line_that_moves_after_homing_is_refused(board):
    twin, _ = board("$N0=G91 G0 X-20")
    with pytest.raises(SetupError, match="start-up line 'G91G0X-20' moves"):
        opened(twin).find_zero(True, 1)


def test_alarms_are_told_in_words(board):
    twin, _ = board("no-switch")
    with pytest.raises(AxisError, match=r"ALARM:9: homing found no switch.*Z first"):
        opened(twin).find_zero(True, 1)
    twin, _ = board("$20=1")
    device = opened(twin, travel=(-180, 0))
    device.find_zero(True, 1)
    with pytest.raises(AxisError, match="ALARM:2: the target is beyond the soft limits"):
        device.move("X", 10, 30, 0.5)


@pytest.mark.parametrize(
    ("reply", "kind", "words"),
    [
        ("error:9", DriverError, "locked"),
        ("error:33", DriverError, "do not fit"),
        ("error:46", SetupError, "homed first"),
        ("error:250", DriverError, "error:250"),
    ],
)
def test_errors_are_told_in_words(reply, kind, words):
    exchange = [("G21 G90 G53 G1 X5.000 F60.0", reply)]
    with expected_protocol(Grbl, exchange) as device, pytest.raises(kind, match=words):
        device.start("X", 5, 1)


@pytest.mark.parametrize("ending", ["stop", "reopen"])
def test_homing_is_stopped_by_a_reset(board, ending):
    twin, _ = board("endless-homing")
    device = opened(twin)
    with pytest.raises(DriverError):
        device.find_zero(True, 1)
    twin.respond("!")
    assert twin.mode == "Home"
    if ending == "stop":
        device.stop("X")
    else:
        device.reopen()
    assert twin.mode == "Alarm"


def test_a_stopped_move_is_not_resumed_and_the_zero_is_kept(board):
    twin, table = board("$10=0", model="grblHAL")
    device = opened(twin)
    device.find_zero(True, 1)
    device.start("X", 100, 30)
    device.stop("X")
    assert device.status("X") == (False, approx(table.angle)) and 0 < table.angle < 100
    assert_true_angles(device, table)
    assert "~" not in device.adapter.sent


def test_an_open_safety_door_is_not_taken_for_a_stall(board):
    twin, _ = board()
    device = opened(twin)
    device.find_zero(True, 10)
    respond = twin.respond
    twin.respond = lambda line: respond(line).replace(b"<Idle", b"<Door:1")
    with pytest.raises(AxisError, match="safety door"):
        device.move("X", 90, 30, 0.5)
