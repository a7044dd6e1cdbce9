"""The analysers' twins."""

from pytest import approx


def test_the_floor_is_thermal_noise_in_the_rbw(analyser, sweep):
    link = analyser()
    for rbw, expected in ((1e4, -174 + 40 + 14 + 10), (1e6, -174 + 60 + 14 + 10)):
        assert sweep(link, f"BAND:RES {rbw};").mean() == approx(expected, abs=0.3)
