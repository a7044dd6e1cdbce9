import numpy as np
import pytest

from field_support import against, detail, outcomes
from labtem.procedures.phase_study.verdict import judge, vna_check

PHASE_DEG = np.arange(0, 360, 90.0)


def judged(beat=0.5, unlocked=0.0, over_thermal_db=30, error_deg=2.0, phases=4):
    phase = np.radians(PHASE_DEG[:phases])
    power = 1 + beat * np.cos(phase + 1) + unlocked * np.cos(2 * phase)
    level_dbm = 10 * np.log10(np.column_stack([power, np.full(phases, 0.01)])) - 50
    errors_deg = None if error_deg is None else np.array([0, -error_deg])
    return judge(PHASE_DEG[:phases], level_dbm, over_thermal_db, errors_deg, 2)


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
    assert against(judged(**changes).checks) == expected


def test_only_the_vnas_part_earns_a_pass():
    names = ["VNA phase", "signal", "steadiness", "both feeds"]
    assert list(outcomes(judged().checks)) == names
    (claim,) = judged(error_deg=1.5).reasons
    assert claim.endswith("within 1.50°; 2° is allowed.")
    without = judged(error_deg=None)
    assert without.verdict is None and list(outcomes(without.checks)) == names[1:]


@pytest.mark.parametrize("error_deg", [None, 0])
def test_too_few_phases_to_judge_the_lock_are_said(error_deg):
    assert "lock" in judged(phases=3, error_deg=error_deg).reasons[-1]


def test_the_figures_are_given():
    checks = judged(unlocked=0.09, over_thermal_db=41).checks
    assert "up to 9.0 %" in detail(checks, "steadiness") and "41 dB" in detail(checks, "signal")
    assert vna_check("again", np.array([3]), 2, "Why.").detail.endswith("allowed. Why.")
