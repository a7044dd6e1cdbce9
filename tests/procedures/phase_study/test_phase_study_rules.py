import numpy as np
import pytest

from labtem.procedures.phase_study.verdict import judge

PHASE_DEG = np.arange(0, 360, 90.0)


def amiss(beat=0.5, unlocked=0.0, over_thermal_db=30, error_deg=2.0, phases=4):
    phase = np.radians(PHASE_DEG[:phases])
    power = 1 + beat * np.cos(phase + 1) + unlocked * np.cos(2 * phase)
    level_dbm = 10 * np.log10(np.column_stack([power, np.full(phases, 0.01)])) - 50
    judgement = judge(PHASE_DEG[:phases], level_dbm, over_thermal_db, np.array([0, -error_deg]), 2)
    return {check.name: check.outcome for check in judgement.checks if check.outcome != "passed"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"error_deg": 2.1}, {"VNA phase": "failed"}),
        ({"error_deg": np.nan}, {"VNA phase": "not made"}),
        ({"over_thermal_db": 29.9}, {"signal": "not made"}),
        ({"unlocked": 0.099}, {}),
        ({"unlocked": 0.101}, {"steadiness": "not made"}),
        ({"unlocked": np.nan}, {"steadiness": "not made"}),
        ({"beat": 0.021}, {}),
        ({"beat": 0.019}, {"both feeds": "not made"}),
        ({"beat": 0, "phases": 3}, {}),
    ],
)
def test_each_check(changes, expected):
    assert amiss(**changes) == expected
