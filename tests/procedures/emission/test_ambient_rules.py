"""Ambients and the cell's usable band in the verdict, on spectra built around a 30 dBµV/m limit."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from built_spectra import (
    FAILS,
    against,
    details,
    judged,
    scan,
    sequence_of,
    spots,
    stage,
    trace,
)
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.finals import suspects
from labtem.procedures.emission.views import views

STATION, EUT = (100, 45), (101.2, 26)
OFF = stage(trace(STATION))
ACCEPT = {"accept_ambients": True}
OPEN = {"ambients": "not made"}


def holds(ranges, mhz):
    return any(low <= mhz * 1e6 <= high for low, high in ranges)


def test_an_ambient_over_the_limit_is_inconclusive_unless_it_is_accepted():
    assert against(scan=scan(STATION, EUT), ambient=OFF) == OPEN
    result = judged(keys=ACCEPT, scan=scan(STATION, EUT), ambient=OFF)
    found = result.data()
    assert result.judgement.verdict == "pass" and found["ambients_hz"] == [100e6]
    assert not holds(found["judged_hz"], 100) and holds(found["judged_hz"], 101.2)
    assert found["unjudged_hz"] == found["accepted_ambients_hz"] == [(99.88e6, 100.12e6)]
    assert result.judgement.reasons[0] == "The smallest margin is 4.0 dB, at 101.2 MHz."
    assert "Not judged" in result.judgement.reasons[2] and "99.9 MHz" in result.judgement.reasons[2]
    assert found["field_dbuv_m"][30] == approx(45)  # nothing is subtracted


def test_an_ambient_under_the_limit_passes_and_is_ranked_nowhere():
    keys = {"final": {"peaks": 1}}
    result = judged(keys=keys, scan=scan((100, 29), EUT), ambient=stage(trace((100, 25))))
    assert result.judgement.reasons[0] == "The smallest margin is 4.0 dB, at 101.2 MHz."
    assert np.nanmin(result.comparison.margin_db) == approx(4)
    assert [peak.row for peak in suspects(result.assessment.seen)] == [50]
    for view in views(result):
        assert [peak.frequency_hz for peak in view.peaks] == [101.2e6, 100e6]
        assert view.peaks[1].remark == "ambient"


def test_a_line_clear_above_an_ambient_fails_even_if_ambients_are_accepted():
    assert against(keys=ACCEPT, scan=scan((100, 51.1), EUT), ambient=OFF).items() >= FAILS.items()


@pytest.mark.parametrize(
    ("levels", "expected"),
    [((45, 47.9, 45), {}), ((45, 48.1, 45), OPEN), ((45, 39.1, 45), {}), ((45, 38.9, 45), OPEN)],
)
def test_only_a_steady_ambient_is_accepted(levels, expected):
    turning = stage(*(trace((100, level), EUT) for level in levels))
    assert against(keys=ACCEPT, scan=turning, ambient=OFF) == expected


def test_one_that_had_gone_by_the_scan_hides_nothing():
    assert against(scan=scan(EUT), ambient=OFF) == OPEN
    assert against(keys=ACCEPT, scan=scan(EUT), ambient=OFF) == {}


def test_an_eut_left_on_for_the_ambient_scan_does_not_pass():
    left_on = stage(trace(STATION, EUT))
    assert (
        "Nothing shows"
        in details(keys=ACCEPT, scan=scan(STATION, EUT), ambient=left_on)["ambients"]
    )
    # Turning it brings out a new line, but also takes one of the supposed ambients away.
    turned = stage(trace(STATION, EUT), trace(STATION, (98.8, 20)), trace(STATION, EUT))
    assert against(keys=ACCEPT, scan=turned, ambient=left_on) == OPEN
    # An EUT that was off may well be silent in position 1.
    silent_at_first = stage(trace(STATION), trace(STATION, EUT), trace(STATION))
    assert against(keys=ACCEPT, scan=silent_at_first, ambient=OFF) == {}


def test_the_harmonics_of_a_clock_are_not_accepted():
    hz = 30e6 + 60e3 * np.arange(1400)

    def lines(*mhz, level=45):
        return np.max([level - 6 * ((hz - f * 1e6) / 60e3) ** 2 for f in mhz], axis=0).clip(0)

    clock = lines(*(12.288 * np.arange(3, 10)))
    on = np.maximum(clock, lines(105, level=20))
    said = details(keys=ACCEPT, scan=stage(on, on, on, hz=hz), ambient=stage(clock, hz=hz))
    assert "clock's harmonic" in said["ambients"]


@pytest.mark.parametrize(
    ("points", "doubt"), [(12, {}), (20, OPEN), (45, {"noise floor": "not made"})]
)
def test_too_wide_an_ambient_is_not_accepted(points, doubt):
    off = trace()
    off[2 : 2 + points] = 45
    on = np.maximum(off, trace(EUT))
    found = against(keys=ACCEPT, scan=stage(on, on, on), ambient=stage(off))
    assert found == doubt


def test_spot_frequencies():
    mhz = (92, 96, 100, 104, 108)
    stages = {"scan": spots([0, 26, 45, 0, 0], mhz), "ambient": spots([0, 0, 45, 0, 0], mhz, 1)}
    assert against(**stages) == OPEN
    result = judged(keys=ACCEPT, **stages)
    assert result.judgement.verdict == "pass" and result.ambients_hz == [100e6]
    assert len(result.comparison.coverage.judged_hz) == 4


def test_an_overload_is_not_excused_by_an_accepted_ambient():
    overloaded = replace(scan(STATION, EUT), overloaded=np.arange(61) == 30)
    assert against(keys=ACCEPT, scan=overloaded, ambient=OFF) == {"overload": "not made"}


def in_cell(cell, *lines, keys=None):
    bench = Document.of_options().parse(Bench, {"name": "desk", "cell": cell})
    sequence = sequence_of(("30,quasi-peak",), json.dumps(keys or {}))
    return analyse({"scan": scan(*lines)}, sequence, bench, live=True, notes=[])


def test_outside_the_usable_band_nothing_passes_or_fails():
    cell = {"kind": "open", "e0": 9, "usable_band": ["1 MHz", "101 MHz"]}
    result = in_cell(cell, (101.2, 40))
    assert result.judgement.verdict == "inconclusive"
    assert "14 frequencies from 101 MHz to 101.8 MHz" in result.judgement.reasons[0]
    assert result.comparison.coverage.judged_hz == [(98.2e6, 101e6)]
    assert in_cell(cell, (100, 40)).judgement.verdict == "fail"


def test_the_uncertainty_of_an_estimated_e0_reaches_the_predicted_verdict():
    """±2 dB, rectangular, is ±2.31 dB at k = 2."""
    keys = {"eut": {"size": ["5 cm"] * 3}, "limit": {"file": "limit.csv", "field": "predicted"}}
    stated = in_cell({"kind": "gtem", "e0": 9}, (100, 10), keys=keys)
    estimated = in_cell({"kind": "gtem", "septum_height": f"{50**0.5 / 9} m"}, (100, 10), keys=keys)
    high = [result.bounds[1].worst.field_dbuv_m[30] for result in (stated, estimated)]
    assert high[1] - high[0] == approx(4 / 3**0.5, abs=0.01)
    squares = [result.comparison.expanded_uncertainty_db**2 for result in (stated, estimated)]
    assert squares[1] - squares[0] == approx(16 / 3, abs=0.01)
