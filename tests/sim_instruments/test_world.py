"""The physics behind the instruments."""

import numpy as np
from pytest import approx


def test_noise_is_seeded(analyser, sweep):
    one, same, other = (sweep(analyser(seed=seed)) for seed in (1, 1, 2))
    assert (one == same).all() and (one != other).any()


def test_a_dipole_along_the_field_gives_half_of_e0_times_its_moment(analyser, sweep):
    link = analyser(sources=[{"electric": (0, 1e-4, 0), "tones_hz": [250e6]}])
    assert sweep(link).max() == approx(20 * np.log10(9 * 1e-4 / 2) + 30 - 1, abs=0.05)


def test_sources_add_as_waves_on_one_clock_and_in_power_on_two(analyser, sweep):
    one = {"electric": (0, 1e-4, 0), "tones_hz": [250e6]}
    alone, locked, unlocked = (
        sweep(analyser(sources=sources)).max()
        for sources in ([one], [one, one], [one, one | {"clock": 1}])
    )
    assert (locked - alone, unlocked - alone) == approx((6.02, 3.01), abs=0.05)
