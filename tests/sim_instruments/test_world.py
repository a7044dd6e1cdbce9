"""The physics behind the instruments."""

import numpy as np
from pytest import approx


def test_noise_is_seeded(analyser, sweep):
    one, same, other = (sweep(analyser(seed=seed)) for seed in (1, 1, 2))
    assert (one == same).all() and (one != other).any()


def test_a_dipole_along_the_field_gives_half_of_e0_times_its_moment(analyser, sweep):
    link = analyser(sources=[{"electric": (0, 1e-4, 0), "tones_hz": [250e6]}])
    assert sweep(link).max() == approx(20 * np.log10(9 * 1e-4 / 2) + 30 - 1, abs=0.05)
