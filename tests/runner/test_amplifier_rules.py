"""The amplifier's part in the safe state, call by call, with fake drivers."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from fake_drivers import Person, Rack, Shown, new_run
from labtem.errors import BenchFault, InputError
from labtem.runner.live_bench import LiveBench
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.runner.transcript import Transcript
from labtem.store.reading import Key, Measurement
from labtem_drivers import DriverError

UNSAFE = "RF MAY STILL BE ON at the amplifier at FAKE::amplifier: turn it off by hand."
OFF = ["generator rf_off", "generator is_rf_on"]
STANDBY = ["amplifier standby", "amplifier confirm_standby"]
OPERATE, CHECK = "amplifier operate 1", "amplifier confirm_operating"


@dataclass
class Field:
    link_faults: int = 0
    roles, seconds = ("generator", "amplifier"), 1

    def take(self, live):
        live.amplify(1)
        live.tune("generator", 1e8, -10)
        if self.link_faults:
            self.link_faults -= 1
            raise DriverError("no reply")
        return Measurement({"value": np.ones(1)})


def step(number, action=None, **setup):
    return Step(Key("field", number), action or Field(), setup=setup)


@pytest.fixture
def rack():
    drivers = {"analyser": "keysight-x", "amplifier": "ar-amplifier", "generator": "rs-smb"}
    instruments = {role: {"driver": driver} for role, driver in drivers.items()}
    return Rack({"cell": {"kind": "tem", "e0": 10}, "instruments": instruments})


@pytest.fixture
def live(rack):
    return LiveBench(rack.preflight, Transcript(None), Person(rack))


@pytest.fixture
def runner(live):
    with new_run() as run:
        yield Runner(run, live, Shown())


@pytest.fixture
def operating(rack, runner):
    runner.connect(Field.roles)
    runner.take([step(1)])
    rack.heard()
    return runner


def test_an_unused_amplifier_goes_to_standby_after_the_sources_and_before_the_rest(rack, runner):
    runner.connect(["analyser"])
    opening = ["generator open", *OFF, "amplifier open", *STANDBY, "analyser open"]
    assert rack.heard()[:7] == opening


def test_an_unused_amplifier_that_stays_on_stops_the_run(rack, runner, live):
    rack["amplifier"].stuck_on = True
    with pytest.raises(BenchFault, match="FAKE::amplifier: it does not go to standby"):
        runner.connect(["analyser"])
    assert live.close(False) == [UNSAFE]


def test_an_unused_amplifier_out_of_reach_is_warned_of(rack, runner, live):
    rack["amplifier"].faults = {"open": 1}
    runner.connect(["analyser"])
    assert live.display.lines[0][1].endswith("is off: open failed. It MAY STILL BE ON.")


def test_it_starts_with_the_generator_off_and_stays_on_between_steps(rack, runner):
    runner.connect(Field.roles)
    rack.heard()
    runner.take([step(1), step(2)])
    field = ["generator tune 100000000.0 -10", "generator rf_on", *OFF]
    assert rack.heard() == [*OFF, *STANDBY, OPERATE, *field, CHECK, *OFF, OPERATE, *field]


def test_a_prompt_comes_only_in_confirmed_standby(rack, operating):
    operating.take([step(2, door="Open the cell.")])
    assert rack.heard()[:10] == [*OFF, *STANDBY, "prompt", *OFF, *STANDBY, OPERATE]


def test_a_drop_between_steps_is_not_switched_on_again(rack, operating):
    rack["amplifier"].on = False
    with pytest.raises(BenchFault, match=r"FAKE::amplifier: it has dropped to standby$"):
        operating.take([step(2)])
    assert rack.heard() == [CHECK]


def test_labtems_own_standby_after_a_link_fault_is_no_drop(rack, operating):
    operating.take([step(2, Field(link_faults=1))])
    heard = rack.heard()
    assert heard[6:9] == ["generator rf_off", "amplifier standby", "generator reopen"]
    assert heard.count(CHECK) == 1 and operating.run.count() == 2


@pytest.mark.parametrize("sound", [True, False])
def test_closing_sends_standby_before_it_waits_and_confirms_it(rack, operating, live, sound):
    assert live.close(sound) == []
    confirming = [*OFF, *STANDBY]
    if not sound:
        confirming = ["generator reopen", *OFF, "amplifier reopen", *STANDBY]
    assert rack.heard()[:-2] == ["generator rf_off", "amplifier standby", *confirming]


def test_a_dead_generator_does_not_keep_the_amplifier_on(rack, operating, live):
    rack["generator"].faults = {"rf_off": 9}
    (problem,) = live.close(True)
    assert "generator" in problem and not rack["amplifier"].on


def test_a_generators_own_level_limit_is_refused_by_name(rack):
    preflight = rack.preflight
    preflight.models["generator"] = replace(preflight.capabilities("generator"), level_limit_dbm=-5)
    preflight.check_level("generator", -5)
    with pytest.raises(InputError, match="level limit that is set on the generator itself, -5 dBm"):
        preflight.check_level("generator", -4.9)
