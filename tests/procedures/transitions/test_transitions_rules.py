import numpy as np
import pytest

from labtem.cell.transitions import Transitions
from labtem.procedures.transitions.verdict import judge


def amiss(reflection=0.0, transmission=1.0, change=0.0, cutoff_hz=1e8):
    """Only port b at the second frequency is changed."""
    found = Transitions(*np.array([[0, 0], [0, reflection], [1, 1], [1, transmission]]))
    checks = judge(np.array([1e8, 2e8]), found, np.array([0, change]), cutoff_hz).checks
    return [check.name for check in checks if check.outcome != "passed"]


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({"reflection": 0.8, "transmission": 0.6}, []),
        ({"reflection": 0.81, "transmission": 0.58}, ["reflection"]),
        ({"transmission": 1.05}, []),
        ({"transmission": 1.07}, ["passivity"]),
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
    assert amiss(**changes) == names
