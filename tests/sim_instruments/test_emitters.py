"""Sources that depend on the world's clock, or on the receiver's bandwidth."""

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from labtem_sim import WorldSpec

LINE = {"electric": (0, 1e-4, 0), "tones_hz": [250e6]}
STEADY_DBM = 20 * np.log10(9 * 1e-4 / 2) + 30 - 1
NOISE_DBM = -80


def tuned(detector="POS", seconds=1, span_hz=0, rbw_hz=120e3):
    return (
        f"FREQ:STAR {250e6 - span_hz / 2};FREQ:STOP {250e6 + span_hz / 2};BAND:RES {rbw_hz};"
        f"DET:TRAC1 {detector};SWE:TIME {seconds};"
    )


@pytest.mark.parametrize(
    ("detector", "under_db"), [("POS", 18), ("QPE", 18 + 12), ("AVER", 49), ("EAV", 80)]
)
def test_a_microsecond_pulse_a_hundred_times_a_second(analyser, sweep, detector, under_db):
    pulsed = LINE | {"pulse": {"rate_hz": 100, "width_s": 1e-6}}
    link = analyser(sources=[pulsed], path={"noise_figure_db": -60})
    assert sweep(link, tuned(detector)).max() == approx(STEADY_DBM - under_db, abs=0.1)


@pytest.mark.parametrize(
    ("keys", "seen"),
    [
        ({"burst": {"every_s": 3, "length_s": 0.2, "first_s": 1.5}}, "-+--+-"),
        ({"from_s": 2.5}, "--++++"),
        ({"until_s": 2.5}, "+++---"),
        ({"pulse": {"rate_hz": 0.4, "width_s": 0.01}}, "+-+-++"),
    ],
)
def test_a_source_shows_in_the_seconds_in_which_it_is_on(analyser, sweep, keys, seen):
    link = analyser(sources=[LINE | keys])
    levels_dbm = [sweep(link, tuned()).max() for _ in seen]
    assert "".join("+" if level > NOISE_DBM else "-" for level in levels_dbm) == seen


@pytest.mark.parametrize(("first_s", "seen"), [(0.2, False), (0.45, True), (0.6, False)])
def test_a_burst_shows_only_if_the_sweep_is_there(analyser, sweep, first_s, seen):
    link = analyser(sources=[LINE | {"burst": {"every_s": 9, "length_s": 0.1, "first_s": first_s}}])
    assert (sweep(link, tuned(span_hz=20e6)).max() > NOISE_DBM) == seen


def test_a_line_drifts_until_it_has_warmed_up(analyser, sweep):
    link = analyser(sources=[LINE | {"drift": {"ppm_s": 100, "most_ppm": 2000}}])
    offsets_hz = np.linspace(-1e6, 1e6, 1001)
    found_hz = [offsets_hz[sweep(link, tuned("POS", 10, 2e6, 3e3)).argmax()] for _ in range(3)]
    # In the first sweep, −1 MHz + 200 kHz/s·t meets 25 kHz/s·t.
    assert found_hz == approx([143e3, 429e3, 500e3], abs=3e3)


def test_a_spread_clock_shares_its_power_among_the_bandwidths(analyser, sweep):
    link = analyser(sources=[LINE | {"spread_percent": 0.48}])
    level_dbm = sweep(link, tuned(span_hz=4e6))
    assert level_dbm[200:501] == approx(STEADY_DBM - 10, abs=0.05)
    assert max(level_dbm[:100].max(), level_dbm[600:].max()) < NOISE_DBM


def test_a_broadband_source_rises_with_the_bandwidth(analyser, sweep):
    link = analyser(sources=[{"electric": (0, 1e-4, 0), "band_hz": (200e6, 300e6)}])
    assert sweep(link, tuned(span_hz=4e6)) == approx(STEADY_DBM, abs=0.05)
    assert sweep(link, tuned(span_hz=4e6, rbw_hz=12e3)) == approx(STEADY_DBM - 10, abs=0.05)


@pytest.mark.parametrize(
    "keys",
    [
        {"pulse": {"rate_hz": 10, "width_s": 0.2}},
        {"from_s": 3, "until_s": 2},
        {"band_hz": (1e8, 2e8)},
        {"spread_percent": 1, "period_s": 1},
    ],
)
def test_a_source_that_contradicts_itself_is_refused(keys):
    with pytest.raises(ValidationError):
        WorldSpec(sources=[LINE | keys])
