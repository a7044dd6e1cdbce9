"""A short form of the seeded study; `benchmarks/self_check.py` runs it at full size."""

import numpy as np
import pytest

from benchmarks.self_check import CAUSES, night, reference, study
from labtem.procedures.self_check.control import Criteria, Night, Reference, judge_night


@pytest.mark.parametrize("common", [0, 0.5, 1])
def test_false_alarms_steps_and_drift(common):
    found = study(benches=40, nights=50, common=common)
    assert found["false_alarms"] <= 0.015  # 1 %, plus this short study's own scatter
    assert found["steps_caught"] >= 0.98
    assert found["drifts_caught"] == 1


@pytest.mark.parametrize("cause", CAUSES)
def test_each_cause_is_named(cause):
    random = np.random.default_rng(1)
    known = reference(random)
    named = [
        judge_night(CAUSES[cause](night(random), random), known, Criteria()).cause
        for _ in range(40)
    ]
    assert named.count(cause) >= 36


def test_a_low_reflection_is_no_alarm():
    random = np.random.default_rng(2)
    tonight = night(random)
    checks = judge_night(
        Night(tonight.level_dbm, tonight.floor_dbm, 0.0), reference(random), Criteria()
    ).checks
    assert [check.passed for check in checks if "reflection" in check.name] == [True, True]


def test_failed_nights_stay_out_and_a_later_baseline_starts_anew():
    random, criteria = np.random.default_rng(3), Criteria()
    known = Reference().after(night(random), True, criteria, True)
    assert len(known.after(night(random), True, criteria, True).members) == 2
    known = known.after(night(random, -3), False, criteria, False)
    assert len(known.members) == 1
    repaired = night(random, -1)
    assert known.after(repaired, True, criteria, True).members == (repaired,)
