"""`labtem sim --practice`: a person answers, and the simulated world follows."""

from pathlib import Path

import pytest

from labtem.errors import Interrupted
from labtem.runner.operator import Display
from labtem.workflow import resume_run, run_sequence
from labtem.workflow.simulating import serving
from support import SEQUENCES

BENCH = Path("practice.toml")


class Person(Display):
    def __init__(self, *answers):
        self.answers, self.asked, self.told = list(answers), [], []

    def say(self, text):
        self.told.append(text)

    def do(self, instructions, can_repeat):
        self.asked += instructions
        return self.answers.pop(0) if self.answers else "continue"


def test_the_world_follows_what_the_person_confirms():
    sequence, person = SEQUENCES / "gtem-6.toml", Person("continue", "repeat", "pause")
    with serving(sequence, SEQUENCES / "benches/gtem-manual.toml", None, (), 0, BENCH, True):
        with pytest.raises(Interrupted):
            run_sequence(sequence, bench=BENCH, out="run", operator=person, display=person)
        found = resume_run("run", operator=person, display=person).data
    assert len(set(person.asked)) == 6 and "Simulated operator" not in str(person.told)
    power_dbm = found["radiated_power_dbm"][list(found["frequency_hz"]).index(50e6)]
    assert found["simulated"] and power_dbm == pytest.approx(-41.004, abs=0.1)


def test_practice_needs_a_terminal(labtem):
    with serving(None, None, None, (), 0, BENCH, True):
        ended = labtem("run", SEQUENCES / "gtem-6.toml", "--bench", BENCH)
    assert ended.code == 2 and "--practice" in ended.err
