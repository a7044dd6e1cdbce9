"""The calibration's verdict, from readings made by hand."""

import math
import re

import numpy as np
import pytest

from field_support import StoredRun, against, bench, detail, outcomes, reading
from labtem.procedures.probe_calibration.analyse import analyse
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.procedures.probe_calibration.verdict import judge
from labtem.store.reading import Key

X, Y, Z = np.eye(3)
# A probe whose y axis reads double. Positions 1, 2 and 3 put y, z and x along the field.
SOUND = {
    ("factor", 1): 20 * Y,
    ("factor", 2): 10 * Z,
    ("factor", 3): 10 * X,
    ("linearity", 1): 50 * Y,
    ("isotropy", 2): 6 * X + 16 * Y,
    ("repeat", 1): 20 * Y,
}


def shown(step, probe_v_m, **changes):
    field_v_m = 25 if step[0] == "linearity" else 10
    key = Key(*step, tuning=f"10000000@{field_v_m}")
    return reading(key, **{"field_v_m": field_v_m, "probe_v_m": probe_v_m} | changes)


def judged(changes=None, earlier=(), given=None, **keys):
    steps = SOUND | (changes or {})
    run = StoredRun([*earlier, *(shown(s, v) for s, v in steps.items() if v is not None)])
    basics = {"procedure": "probe-calibration", "frequencies": ["10 MHz"], "field": "10 V/m"}
    sequence = ProbeCalibrationSequence.model_validate(basics | keys)
    given = given or bench()
    return judge(run, analyse(run, sequence, given), sequence, given)


def off(step, error_db):
    return {step: SOUND[step] * 10 ** (error_db / 20)}


def test_a_sound_probe_passes_every_check():
    found = judged()
    assert found.verdict == "pass" and not found.scope
    assert outcomes(found.checks).keys() >= {
        "axes",
        "cross-axis",
        "repeat",
        "linearity",
        "isotropy",
        "field achieved",
        "gain",
        "reflection",
    }


@pytest.mark.parametrize(
    ("step", "name", "key", "default_db"),
    [
        (("linearity", 1), "linearity", "linearity_tolerance", 0.5),
        (("isotropy", 2), "isotropy", "isotropy_tolerance", 1),
        (("repeat", 1), "repeat", "repeat_tolerance", 0.2),
        (("factor", 2), "axes", "max_factor", 10),
    ],
)
@pytest.mark.parametrize("sign", [-1, 1])
def test_each_quality_has_its_tolerance(step, name, key, default_db, sign):
    outside = off(step, sign * (default_db + 0.01))
    assert judged(off(step, sign * (default_db - 0.01))).verdict == "pass"
    found = judged(outside)
    assert against(found.checks) == {name: "failed"}
    assert found.reasons[0].endswith(f"{default_db + 0.01:.2f} dB; {key} is {default_db} dB.")
    assert judged(outside, **{key: f"{default_db + 0.02} dB"}).verdict == "pass"


def test_a_failure_says_where():
    found = judged(off(("linearity", 1), -5) | off(("isotropy", 2), 2), isotropy_step="60 deg")
    assert "at 25 V/m, is -5.00 dB" in detail(found.checks, "linearity")
    assert "at 60°, is +2.00 dB" in detail(found.checks, "isotropy")


@pytest.mark.parametrize("other", [X, Y])
def test_the_other_axes_stay_quiet(other):
    assert judged({("factor", 2): 10 * Z + 1.77 * other}).verdict == "pass"
    leaking = {("factor", 2): 10 * Z + 1.79 * other}
    assert against(judged(leaking).checks) == {"cross-axis": "failed"}
    assert "z axis at 10 MHz, is -14.94 dB; max_cross_axis is" in judged(leaking).reasons[0]
    assert judged(leaking, max_cross_axis="-14 dB").verdict == "pass"


@pytest.mark.parametrize("step", SOUND)
def test_zero_fails_and_no_number_decides_nothing(step):
    assert judged({step: np.zeros(3)}).verdict == "fail"
    assert judged({step: np.full(3, math.nan)}).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("step", "keys"),
    [
        (("isotropy", 2), {"isotropy_step": "30 deg"}),
        (("isotropy", 2), {"isotropy_tolerance": "1 dB"}),
        (("linearity", 1), {"linearity_tolerance": "1 dB"}),
        (("linearity", 1), {"linearity_fields": ["10 V/m"]}),
    ],
)
def test_what_was_not_measured_is_not_made_if_asked_for_and_else_named(step, keys):
    assert against(judged({step: None}, **keys).checks) == {step[0]: "not made"}
    unasked = judged({step: None})
    assert unasked.verdict == "pass" and f"{step[0].title()} was not measured" in unasked.scope[0]


def test_linearity_at_the_calibration_field_alone_shows_nothing():
    same = reading(Key("linearity", 1, tuning="10000000@10"), probe_v_m=20 * Y)
    found = judged({("linearity", 1): None}, [same], linearity_fields=["10 V/m"])
    assert against(found.checks) == {"linearity": "not made"}


@pytest.mark.parametrize(
    ("step", "name"),
    [
        (("linearity", 1), "linearity"),
        (("isotropy", 2), "isotropy"),
        (("repeat", 1), "repeat"),
        (("factor", 2), "repeat"),
    ],
)
def test_a_reading_that_was_taken_again_still_counts(step, name):
    assert judged(earlier=[shown(step, SOUND[step], superseded=True)]).verdict == "pass"
    earlier = [shown(step, SOUND[step] / 2, superseded=True, number=7)]
    found = judged(earlier=earlier)
    assert against(found.checks) == {name: "failed"}
    assert "6.02 dB" in found.reasons[0]
    assert "(reading 7)" in found.reasons[0] and "labtem set-aside" in found.reasons[0]


def test_a_failure_that_stands_is_not_put_down_to_an_earlier_reading():
    step = ("linearity", 1)
    said = judged(off(step, -1), [shown(step, SOUND[step] / 2, superseded=True)]).reasons[0]
    assert "-1.00 dB" in said and "set-aside" not in said


def test_a_reading_cut_short_by_its_field_says_nothing_of_the_probe():
    step, tripped = ("repeat", 1), {"held_forward_dbm": [-60], "held_reflected_dbm": [-90]}
    earlier = [shown(step, Y, superseded=True, **tripped), shown(step, None, superseded=True)]
    assert judged(earlier=earlier).verdict == "pass"


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_field_is_the_one_asked_for_by_todays_bench(sign):
    near, far = (bench({"e0": 10 * 10 ** (sign * error_db / 20)}) for error_db in (0.99, 1.01))
    assert judged(given=near).verdict == "pass"
    assert against(judged(given=far).checks) == {"field achieved": "not made"}
    assert judged(given=far, field_tolerance="1.1 dB").verdict == "pass"


def test_a_bench_that_contradicts_the_meters_gives_no_certificate():
    assert against(judged(given=bench(amplifier_gain="30 dB")).checks) == {"gain": "not made"}


@pytest.mark.parametrize(("width_m", "verdict"), [(1, "pass"), (20, "inconclusive")])
def test_the_cutoff_is_that_of_todays_bench(width_m, verdict):
    sizes = {"width": 1.0, "height": 0.6, "septum_width": 0.72}
    geometry = {name: f"{size * width_m} m" for name, size in sizes.items()}
    given = bench({"geometry": geometry})
    found = judged(given=given)
    assert found.verdict == verdict and "cutoff" in outcomes(found.checks)
    assert re.search(r"first cutoff, \d+(\.\d)? MHz\.$", detail(found.checks, "cutoff"))
    assert judged(given=given, above_cutoff=True).verdict == "pass"


def test_one_axis_with_no_number_is_not_covered_by_the_others():
    checks = judged({("factor", 2): np.full(3, math.nan)}).checks
    assert outcomes(checks)["axes"] == outcomes(checks)["cross-axis"] == "not made"


def test_a_reading_of_zero_is_put_in_words():
    assert "is nil;" in detail(judged().checks, "cross-axis")
    assert "an axis reads zero;" in detail(judged({("repeat", 1): np.zeros(3)}).checks, "repeat")


def test_a_response_at_its_tolerance_passes():
    assert judged({("factor", 2): 10 * Z + X}, max_cross_axis="-20 dB").verdict == "pass"
