"""The verification's verdict, from readings made by hand."""

import math

import numpy as np
import pytest

from field_support import StoredRun, against, bench, detail, outcomes, reading
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.procedures.field_verification.verdict import Quality, judge, probe_check, quality_checks
from labtem.store.reading import Key

SOUND = [1, 10, 0.5]


def sequence(count=1, **keys):
    basics = {
        "procedure": "field-verification",
        "frequencies": [f"{10 + index} MHz" for index in range(count)],
        "field": "10 V/m",
        "area": {"width": "30 cm", "height": "10 cm"},
    }
    return FieldVerificationSequence.model_validate(basics | keys)


def at(point, probe_v_m, **changes):
    return reading(Key("grid", point, tuning="10000000"), probe_v_m=probe_v_m, **changes)


def judged(points=(SOUND,) * 5, earlier=(), given=None, **keys):
    run = StoredRun([*earlier, *(at(point, shown) for point, shown in enumerate(points, 1))])
    return judge(run, sequence(**keys), given or bench())


def test_a_sound_field_passes_and_says_over_what():
    assert judged().reasons == [
        "The field is uniform and TEM; 0 frequencies needed the relaxed criteria.",
        "Judged over 0.3 m by 0.1 m, at 5 points and 10 MHz.",
    ]


@pytest.mark.parametrize(
    ("deviation_db", "secondary_db", "count", "failed"),
    [
        (2.6, -6, 20, []),
        (2.61, -20, 1, []),
        (2.61, -20, 2, ["criteria"]),
        (0, -5.99, 2, ["criteria"]),
        (4.34, -2, 1, []),
        (4.35, -20, 1, ["relaxed criteria"]),
        (0, -1.99, 1, ["relaxed criteria"]),
    ],
)
def test_one_frequency_in_twenty_may_need_the_relaxed_criteria(
    deviation_db, secondary_db, count, failed
):
    poor = np.arange(20) < count
    found = Quality(
        np.where(poor, deviation_db, 0), np.where(poor, secondary_db, -20), np.zeros(20)
    )
    assert against(quality_checks(found, sequence(20))) == dict.fromkeys(failed, "failed")


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_measured_e0_is_held_against_the_benchs(sign):
    near, far = ([np.multiply(SOUND, 10 ** (sign * off / 20))] * 5 for off in (1.99, 2.01))
    assert judged(near).verdict == "pass"
    assert against(judged(far).checks) == {"e0": "failed"}
    assert f"{sign * 2.01:+.2f} dB" in judged(far).reasons[0]
    assert judged(far, e0_tolerance="2.1 dB").verdict == "pass"


def test_the_worst_e0_is_named():
    found = Quality(np.zeros(3), np.full(3, -20), np.array([1, -3, 0]))
    assert "at 11 MHz" in detail(quality_checks(found, sequence(3)), "e0")


@pytest.mark.parametrize("axis", range(3))
def test_a_reading_that_is_no_number_decides_nothing(axis):
    points = np.array([SOUND] * 5)
    points[2, axis] = math.nan
    found = judged(points)
    assert found.verdict == "inconclusive" and "10 MHz" in detail(found.checks, "probe")


def test_a_zero_reading_never_passes():
    assert against(judged([[1, 0, 1], *[SOUND] * 4]).checks)["probe"] == "not made"
    dead = judged([[0, 10, 0.5]] * 5)
    assert against(dead.checks) == {"probe": "not made"} and "everywhere on x." in dead.reasons[0]
    assert judged([[0, 10, 0], *[SOUND] * 4]).verdict == "pass"


def test_the_field_and_the_meters_are_judged_by_todays_bench():
    assert against(judged(given=bench({"e0": 11.5})).checks) == {"field achieved": "not made"}
    assert judged(given=bench({"e0": 11.5}), field_tolerance="1.5 dB").verdict == "pass"
    assert against(judged(given=bench(max_reflection=0.0015)).checks) == {"reflection": "not made"}


def test_a_point_that_was_taken_again_still_counts():
    assert judged(earlier=[at(2, [1, 9, 1], superseded=True)]).verdict == "pass"
    takes = [at(2, SOUND, superseded=True), at(2, [0.1, 4, 0.1], superseded=True, number=7)]
    found = judged(earlier=[*takes, at(2, SOUND, superseded=True)])
    assert against(found.checks) == {"criteria": "failed"}
    assert "(reading 7)" in found.reasons[0] and "labtem set-aside" in found.reasons[0]


def test_points_that_were_taken_again_count_together():
    earlier = [at(point, [6, 10, 0], superseded=True, number=point) for point in (2, 3)]
    assert judged(earlier=earlier[:1]).verdict == "pass"
    assert "(reading 2, 3)" in judged(earlier=earlier).reasons[0]


def test_an_earlier_take_can_spoil_e0():
    earlier = [at(point, [1, 14, 1], superseded=True) for point in range(1, 6)]
    assert against(judged(earlier=earlier).checks) == {"e0": "failed"}


def test_a_failure_that_stands_is_not_put_down_to_an_earlier_reading():
    found = judged([[6, 10, 0.5]] * 5, [at(2, SOUND, superseded=True)])
    assert found.verdict == "fail" and "set-aside" not in found.reasons[0]


def test_a_sound_field_passes_each_check_by_name():
    checks = judged().checks
    assert list(outcomes(checks))[:4] == ["relaxed criteria", "criteria", "e0", "probe"]
    assert "at no frequency; 0 may be" in detail(checks, "criteria")


def test_a_failure_stands_beside_readings_that_are_no_numbers():
    found = Quality(np.array([math.nan, 5, 3]), np.full(3, -20), np.zeros(3))
    checks = quality_checks(found, sequence(3))
    assert outcomes(checks) == {
        "relaxed criteria": "failed",
        "criteria": "failed",
        "e0": "not made",
    }
    assert "at 11 MHz." in detail(checks, "relaxed criteria")
    assert "at 11 MHz, 12 MHz;" in detail(checks, "criteria")


def test_an_e0_at_its_tolerance_passes():
    found = Quality(np.zeros(1), np.full(1, -20), np.array([2.0]))
    assert not against(quality_checks(found, sequence()))


def test_the_probe_is_faulted_only_where_it_gave_nothing():
    weak, frequency_hz = np.full((2, 5, 3), 0.1), np.array([1e7, 2e7])
    assert probe_check(weak, frequency_hz).outcome == "passed"
    weak[1, 3, 2] = math.inf
    assert probe_check(weak, frequency_hz).detail.endswith("number at 20 MHz.")
    weak[..., 0] = weak[..., 2] = 0
    assert "on x and z." in probe_check(weak, frequency_hz).detail
