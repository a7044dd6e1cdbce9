import numpy as np
import pytest

from field_support import against, outcomes
from labtem.cell.transitions import Transitions
from labtem.procedures.transitions.verdict import judge


def judged(reflection=0.0, transmission=1.0, change=0.0, cutoff_hz=1e8):
    """Only port b at the second frequency is changed."""
    found = Transitions(*np.array([[0, 0], [0, reflection], [1, 1], [1, transmission]]))
    changes = None if change is None else np.array([0, change])
    return judge(np.array([1e8, 2e8]), found, changes, cutoff_hz)


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"reflection": 0.8, "transmission": 0.6}, []),
        ({"reflection": 0.81, "transmission": 0.58}, ["reflection"]),
        ({"transmission": 1.059}, []),
        ({"transmission": 1.06}, ["passivity"]),
        ({"reflection": 0.4}, ["passivity"]),
        ({"transmission": 0.71}, []),
        ({"transmission": 0.7}, ["connection"]),
        ({"transmission": np.nan}, ["passivity", "connection"]),
        ({"change": 0.03}, []),
        ({"change": 0.031}, ["signal"]),
        ({"cutoff_hz": 9.9e7}, ["TEM band"]),
    ],
)
def test_each_check(changes, names):
    found = judged(**changes)
    assert against(found.checks) == dict.fromkeys(names, "not made")
    if names != ["TEM band"]:
        assert all(reason.startswith("At 200 MHz, ") for reason in found.reasons)


def test_without_a_repeat_the_signal_is_not_checked_and_that_is_said():
    names = ["reflection", "passivity", "connection", "TEM band"]
    assert list(outcomes(judged().checks)) == [*names, "signal"] and not judged().scope
    unrepeated = judged(change=None)
    assert list(outcomes(unrepeated.checks)) == names and "noise" in unrepeated.scope[0]
