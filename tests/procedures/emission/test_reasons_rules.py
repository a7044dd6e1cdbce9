"""The checks that a verdict lists, the figures in its reasons, and its cautions."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from built_spectra import (
    against,
    details,
    final,
    judged,
    scan,
    sequence_of,
    spots,
    stage,
    trace,
)
from labtem.analysis.emission import RESIDUAL_WARNING
from labtem.procedures.emission.verdict import judge


def test_a_pass_lists_what_was_checked():
    off = stage(trace())
    told = details(
        scan=scan((100, 35)), ambient=off, repeat=stage(trace((100, 35))), final=final(25)
    )
    assert all(told.values()) and list(told) == [
        "quasi-peak limit",
        "overload",
        "detector",
        "noise floor",
        "line seen",
        "final readings",
        "closing repeat",
    ]


@pytest.mark.parametrize(
    ("live", "overloaded"), [(True, True), (False, True), (True, False), (False, False)]
)
def test_with_no_limit_an_overload_spoils_a_run_and_is_a_caution_for_a_file(live, overloaded):
    spot = replace(spots([20]), overloaded=np.array([overloaded]))
    found = judged(keys={"limit": None}, live=live, scan=spot)
    cautioned = any("overloaded at 100 MHz" in warning for warning in found.warnings)
    assert cautioned == (overloaded and not live)
    if live and overloaded:
        (check,) = found.judgement.checks
        assert (check.name, check.outcome) == ("overload", "not made")
        assert "at 100 MHz" in check.detail
    else:
        assert found.judgement is None


def test_a_sound_repeat_does_not_clear_an_overloaded_scan():
    assert against(scan=scan(overloaded=True), repeat=stage(trace())) == {"overload": "not made"}


def not_made(result):
    return [check.name for check in judge(result, True).checks if check.outcome == "not made"]


def test_a_misplaced_eut_is_no_pass():
    assert not_made(replace(judged(scan=scan()), misplaced_positions=(2,))) == ["positions"]


@pytest.mark.parametrize(
    ("field", "level", "standard", "residual_share", "expected"),
    [
        ("moments", 20.1, 0, 1.01, ["moments"]),
        ("moments", 0, 20.1, 1.01, ["moments"]),
        ("moments", 19.9, 20, 1.01, []),
        ("moments", 25, 25, 1, []),
        ("standard", 25, 25, 9, []),
    ],
)
def test_moments_must_fit_within_10_db_of_the_limit(
    field, level, standard, residual_share, expected
):
    found = replace(
        judged(scan=spots([level])),
        fit_residual=np.array([residual_share * RESIDUAL_WARNING]),
        standard_oats_field_dbuv_m=np.array([standard]),
    )
    keys = json.dumps({"limit": {"file": "limit.csv", "field": field}})
    found.site_field.sequence = sequence_of(("30,quasi-peak",), keys)
    found.site_field.kind = field
    assert not_made(found) == expected


def test_a_scan_outside_the_limit_is_no_pass():
    found = judged(scan=spots([0], [200]))
    assert not_made(found) == ["limit"] and found.judgement.checks[0].detail
    assert found.judgement.reasons[-1] == "Measured, but with no limit: the spot frequency 200 MHz."


def test_a_field_exactly_at_the_limit_passes():
    found = judged(scan=spots([20]), final=final(10, detector="peak"))
    found.assessment.alongs[0].field_dbuv_m[:] = 30
    assert judge(found, True).verdict.name == "PASS"


TWO_SITES = ("90,99.5,10,free space,30,quasi-peak", "99.5,110,5,free space,30,quasi-peak")


def test_the_worst_of_a_detectors_bands_is_given():
    told = details(limits=TWO_SITES, scan=scan((99.1, 28), (100, 27)))
    assert told["quasi-peak limit"] == "3.0 dB over the limit at 100 MHz."


def test_of_several_detectors_a_pass_names_the_nearest():
    found = judged(("50,peak", "30,average"), scan=scan((100, 27)))
    assert "3.0 dB to the average limit" in found.judgement.reasons[0]


def test_each_frequency_has_its_bands_site_and_beyond_the_limit_the_sequences():
    mhz = [95, 100, 200]
    found = judged(TWO_SITES, scan=spots([20] * 3, mhz), ambient=spots([5] * 3, mhz, positions=1))
    worst = found.assessment.worst
    assert worst.distance_m.tolist() == [10, 5, 10]
    assert worst.ground_plane.tolist() == [False, False, True]
    assert worst.prescan_dbuv_m[:2] == approx([20, 26.02], abs=0.01)
    assert worst.noise_dbuv_m == approx(worst.field_dbuv_m - 15)
    assert judged(scan=scan()).comparison.noise_field_dbuv_m is None


def test_a_failure_in_an_earlier_sweep_names_its_reading():
    earlier = replace(spots([20, 40], [99, 100]), number=np.array([7, 8]))
    told = details(scan=spots([0] * 3, [98, 99, 100]), earlier=earlier)
    assert "in reading 8," in told["quasi-peak limit"]


CAUTIONS = (
    "no ambient",
    "scaled",
    "can read higher",
    "drifted between",
    "taken again",
    "closing repeat",
    "did not see",
)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({}, []),
        ({"ambient": None}, ["no ambient"]),
        ({"keys": {"site": {"distance": "30 m"}}}, ["scaled"]),
        ({"scan": scan((100, 31))}, ["can read higher"]),
        ({"scan": scan((100, 31), detector="quasi-peak")}, []),
        ({"scan": scan((100, 31), overloaded=True)}, []),
        ({"scan": scan((99.1, 35), (100, 35)), "final": final(31)}, []),
        ({"scan": stage(*(trace((mhz, 28)) for mhz in (99.82, 100, 100.18)))}, ["drifted between"]),
        ({"scan": scan((100, 29.5)), "limits": ("30,quasi-peak", "25,peak")}, []),
        ({"earlier": scan((100, 28))}, ["taken again"]),
        ({"repeat": stage(trace((100, 29)))}, ["closing repeat"]),
        ({"final": final(0.5)}, ["did not see"]),
    ],
)
def test_cautions(arguments, expected):
    arguments = {"scan": scan((100, 25)), "ambient": stage(trace())} | arguments
    warnings = " ".join(judged(**{k: v for k, v in arguments.items() if v}).warnings)
    assert [words for words in CAUTIONS if words in warnings] == expected
    assert "no uncertainty budget" in warnings
