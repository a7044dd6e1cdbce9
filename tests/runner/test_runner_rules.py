"""What the runner stores, asks and tries again, with fake drivers."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from fake_drivers import Person, Rack, Shown, new_run
from labtem.errors import BenchFault, Interrupted
from labtem.runner.live_bench import LiveBench
from labtem.runner.operator import LateUpset, SetAside
from labtem.runner.positioning import Placement, Pose
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.runner.transcript import Transcript
from labtem.store.reading import Key, Measurement
from labtem_drivers import AxisError, DriverError

BENCH = {
    "cell": {"kind": "tem", "e0": 10},
    "instruments": {
        "positioner": {"driver": "grbl"},
        "generator": {"driver": "rs-smb"},
        "vna": {"driver": "keysight-pna"},
    },
    "axes": {"turntable": {"axis": "X", "homing": True}},
}


@dataclass
class Radiate:
    """Turns RF on, and then raises the next of `errors`, if any is left."""

    errors: list = field(default_factory=list)
    keeps: bool = False
    roles = ("generator",)
    seconds = 2.0

    def take(self, live):
        live.tune("generator", 1e8, -20)
        if self.errors:
            if self.keeps:
                live.keep(Measurement({"seen": np.ones(1)}, {"own": 1}))
                self.keeps = False
            raise self.errors.pop(0)
        return Measurement({"seen": np.zeros(1)})


class Sitting:
    def __init__(self, run):
        self.rack, self.run, self.shown = Rack(BENCH), run, Shown()
        self.person = Person(self.rack)
        self.live = LiveBench(self.rack.preflight, Transcript(None), self.person)
        self.runner = Runner(run, self.live, self.shown)

    def perform(self, steps, *answers):
        self.person.answers += answers
        self.runner.connect(["generator", "positioner"])
        self.rack.heard()
        self.runner.perform(lambda: self.runner.take(steps))

    def stored(self):
        return [(entry.key.position, entry.superseded) for entry in self.run.index()]


@pytest.fixture
def sitting():
    with new_run() as run:
        yield Sitting(run)


def step(position=0, action=None, **more):
    return Step(Key("scan", position), action or Radiate(), **more)


def prompted(*positions):
    return [step(n, setup={"cable": f"Cable {n}"}) for n in positions]


def test_sources_are_turned_off_first_even_if_unused(sitting):
    sitting.runner.connect(["positioner", "vna"])
    heard = sitting.rack.heard()
    own = [call for call in heard if call.startswith("generator")]
    assert own == ["generator open", "generator rf_off", "generator is_rf_on"]
    assert heard[-3:] == ["positioner open", "positioner identify", "positioner prepare"]
    assert set(sitting.live.identities) == {"positioner", "vna"}


def test_an_unused_source_that_is_out_of_reach_is_only_mentioned(sitting):
    sitting.rack["vna"].faults = {"rf_off": 1}
    sitting.runner.connect(["generator"])
    said = "Could not check that the vna at FAKE::vna is off: rf_off failed."
    assert sitting.shown.lines == [("say", said)] and "vna close" in sitting.rack.heard()


def test_every_instrument_that_cannot_be_connected_is_named(sitting):
    sitting.rack["generator"].faults = sitting.rack["positioner"].faults = {"identify": 6}
    with pytest.raises(BenchFault) as raised:
        sitting.runner.connect(["generator", "positioner"])
    assert str(raised.value).splitlines() == [
        "the generator at FAKE::generator: identify failed (3 attempts)",
        "the positioner at FAKE::positioner: identify failed (3 attempts)",
        "`labtem doctor` checks each instrument.",
    ]
    assert sitting.shown.lines == []


def test_a_reading_is_taken_once_and_rf_is_then_confirmed_off(sitting):
    sitting.perform([step(), step(2)])
    assert sitting.rack.heard()[-3:] == [
        "generator rf_on",
        "generator rf_off",
        "generator is_rf_on",
    ]
    assert sitting.shown.lines == [
        ("expect", 2, 4),
        ("advance", "scan", 2),
        ("advance", "scan, position 2", 2),
    ]
    reading = sitting.runner.read(step(2))
    assert (reading.id, reading.pose) == (2, {"angles_deg": {}})
    assert sitting.rack.heard() == [] and sitting.person.asked == []


def test_a_step_is_expected_only_once(sitting):
    sitting.runner.expect([step(1)])
    sitting.runner.expect([step(1), step(2)])
    assert sitting.shown.lines == [("expect", 1, 2)] * 2


def test_the_eut_is_placed_with_the_axes_at_zero_and_rf_off(sitting):
    placement = Placement("left", "top")
    sitting.perform([step(n, pose=Pose(placement, {"turntable": 90 * n})) for n in (1, 2)])
    heard = sitting.rack.heard()
    assert heard[1:8] == [
        "positioner move X 0 10.0 0.5",
        *("generator rf_off", "generator is_rf_on", "vna rf_off", "vna is_rf_on"),
        "prompt",
        "positioner move X 90 10.0 0.5",
    ]
    assert sitting.person.asked == [([placement.instruction()], False), ([], True)]
    pose = {"angles_deg": {"turntable": 180}, "placement": placement.instruction()}
    assert sitting.run.reading(2).pose == pose


def test_a_repeat_takes_all_since_the_last_prompt_again(sitting):
    steps = [*prompted(1, 2), step(3), *prompted(4)]
    sitting.perform(steps, "continue", "continue", "repeat")
    assert sitting.stored() == [(1, 0), (2, 1), (3, 1), (2, 0), (3, 0), (4, 0)]
    assert sitting.person.asked[3] == (["Cable 2"], False) and not sitting.run.reasons_set_aside()


def test_readings_are_set_aside_with_their_reason(sitting):
    sitting.perform([*prompted(1, 2), step(3)], "continue", "continue", SetAside("door"))
    assert sitting.run.reasons_set_aside() == {2: "door", 3: "door"}
    assert sitting.run.count() == 3


def test_a_pause_takes_no_reading(sitting):
    with pytest.raises(Interrupted, match=r"^paused$"):
        sitting.perform(prompted(1, 2), "continue", "pause")
    assert sitting.stored() == [(1, False)]


def test_after_a_fault_rf_goes_off_and_the_link_is_opened_anew(sitting):
    sitting.perform([step(action=Radiate([DriverError("lost")] * 2))])
    assert sitting.rack.heard()[2:5] == ["generator rf_off", "vna rf_off", "generator reopen"]
    cause = "the generator at FAKE::generator: lost"
    assert sitting.run.events("retry") == [cause] * 2 and sitting.stored() == [(0, False)]
    assert ("say", f"Trying again after a fault of {cause}.") in sitting.shown.lines


@pytest.mark.parametrize(
    ("errors", "ending"),
    [([DriverError("lost")] * 3, r"lost \(3 attempts\)"), ([AxisError("stalled")], "stalled")],
)
def test_a_third_fault_or_a_stall_ends_the_sitting(sitting, errors, ending):
    with pytest.raises(BenchFault, match=f"^the generator at FAKE::generator: {ending}$"):
        sitting.perform([step(action=Radiate(list(errors)))])
    assert sitting.stored() == []


def test_what_was_seen_before_a_fault_is_stored_once(sitting):
    sitting.perform([step(1, Radiate([DriverError("lost")] * 2, keeps=True))])
    (kept,) = sitting.run.replaced("scan")
    assert (kept.key, kept.arrays["seen"][0], kept.pose) == (Key("scan", 1), 1, {"angles_deg": {}})
    assert kept.settings == {"own": 1, "cut_short": True}


def test_what_was_seen_before_a_stop_is_stored_with_rf_off(sitting):
    with pytest.raises(Interrupted):
        sitting.perform([step(1, Radiate([Interrupted()], keeps=True))])
    assert sitting.stored() == [(1, True)] and not sitting.rack["generator"].on


def test_an_action_must_return_a_measurement(sitting):
    action = Radiate()
    action.take = lambda live: {}
    with pytest.raises(TypeError, match=r"^Radiate\.take must return a Measurement$"):
        sitting.perform([step(1, action)])


def test_after_a_late_upset_the_prompt_is_given_again_and_may_still_repeat(sitting):
    told = []
    sitting.runner.on_late_upset = told.append
    sitting.perform(prompted(1, 2), "continue", LateUpset())
    assert told == [True] and sitting.person.asked[1:3] == [(["Cable 2"], True)] * 2


def test_a_late_upset_that_nobody_would_store_is_not_swallowed(sitting):
    with pytest.raises(LateUpset):
        sitting.perform(prompted(1), LateUpset())


@pytest.mark.parametrize("pending", [False, True])
@pytest.mark.parametrize("ending", [BenchFault(), Interrupted()])
def test_an_upset_marked_as_the_sitting_ends_is_kept(sitting, ending, pending):
    told = []
    sitting.person.late_upset = lambda seconds: pending and seconds == 0
    sitting.runner.on_late_upset = lambda on: told.append((on, sitting.rack["generator"].on))
    with pytest.raises(type(ending)):
        sitting.perform([step(1, Radiate([ending]))])
    assert told == ([(False, False)] if pending else [])


def test_what_still_stands_is_not_asked_for_again(sitting):
    cable, door = {"cable": "Cable 1"}, {"door": "Shut it"}
    sitting.perform([step(1, setup=cable), step(2, setup=door), step(3, setup=cable)])
    assert [asked for asked, _ in sitting.person.asked] == [["Cable 1"], ["Shut it"], []]


def test_a_reading_with_no_pose_claims_no_angles(sitting):
    sitting.perform([step(1, pose=Pose(Placement("left", "top"), {"turntable": 90})), step(2)])
    assert sitting.run.reading(2).pose == {"angles_deg": {}}


def test_actions_show_their_field_on_the_runners_display(sitting):
    sitting.live.display.field_on("100 MHz")
    assert sitting.shown.lines == [("on", "100 MHz")]
