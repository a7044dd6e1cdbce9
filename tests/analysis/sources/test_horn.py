"""Against TN 1319's polynomials, values worked out apart from this code, and the simulator."""

import numpy as np
import pytest
from pytest import approx

from labtem.analysis.sources.horn import Horn, e_plane_loss_db, h_plane_loss_db
from labtem.errors import InputError
from labtem_sim import field_sources
from support import LIGHT

X_BAND = (0.1944, 0.1440, 0.3425, 0.3200)


def test_the_integrals_meet_the_polynomials_over_their_range():
    for a in np.linspace(0, 7.6, 39):
        polynomial_db = 0.01 * a * (1 + 10.19 * a + 0.51 * a**2 - 0.097 * a**3)
        assert h_plane_loss_db(a) == approx(polynomial_db, abs=0.007)
    for b in np.linspace(0, 4.8, 25):
        assert e_plane_loss_db(b) == approx(0.1 * b**2 * (2.31 + 0.053 * b), abs=0.007)


def test_the_losses_of_the_two_planes():
    h_db = [h_plane_loss_db(alpha) for alpha in (1, 2, 3, 4, 6, 7)]
    assert h_db == approx([0.114, 0.454, 1.007, 1.748, 3.577, 4.486], abs=0.001)
    e_db = [e_plane_loss_db(beta) for beta in (1, 2, 3, 4)]
    assert e_db == approx([0.239, 0.967, 2.218, 4.037], abs=0.001)


def test_an_x_band_horn_from_near_to_far():
    horns = [Horn(*X_BAND, distance_m) for distance_m in (0.5, 1, 2, 5, 1e6)]
    assert [h.gain_dbi(1e10) for h in horns] == approx(
        [18.11, 20.44, 21.47, 22.03, 22.39], abs=0.01
    )
    assert [h.e0(1e10) for h in horns[:4]] == approx([88.11, 57.59, 32.43, 13.84], rel=1e-3)
    assert not any(h.outside(1e10) for h in horns)


def test_exact_distances_stay_within_the_budget_wherever_a_horn_is_accepted():
    """In wavelengths. Beyond the flares' own line, 0.5 dB is the default `gain_uncertainty`."""
    random, beyond_db = np.random.default_rng(0), []
    while len(beyond_db) < 200:
        width = random.uniform(1, 10)
        height, slant = width * random.uniform(0.5, 1), width * random.uniform(1, 3)
        sizes = width, height, slant, max(slant * random.uniform(0.8, 1), height)
        horn = Horn(*sizes, slant * 10 ** random.uniform(0.001, 1))
        if not horn.outside(LIGHT):
            exact_v_m = field_sources.Horn(*sizes).v_m(LIGHT, horn.distance_m)
            error_db = 20 * np.log10(horn.e0(LIGHT) / exact_v_m)
            beyond_db.append(abs(error_db) - horn.flare_doubt_db(LIGHT))
    assert max(beyond_db) < 0.5


@pytest.mark.parametrize(
    ("sizes", "frequency_hz", "cause"),
    [
        (X_BAND, 2.0e9, "under a wavelength"),
        (X_BAND, 12.4e9, "α = 7.69"),
        ((0.144, 0.1944, 0.32, 0.3425), 8e9, "β = 4.96"),
    ],
)
def test_outside_the_range(sizes, frequency_hz, cause):
    assert cause in Horn(*sizes, 0.5).outside(frequency_hz)


def test_a_horn_too_near_or_too_wide_is_refused():
    with pytest.raises(InputError, match=r"beyond its longer slant length, 0\.3425 m"):
        Horn(*X_BAND, 0.33)
    with pytest.raises(InputError, match="over 60°"):
        Horn(0.2, 0.15, 0.3, 0.14, 1)
