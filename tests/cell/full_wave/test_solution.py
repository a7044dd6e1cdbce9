"""What needs no solver: shapes, a solution's interpolation, and the usable band."""

import numpy as np
import pytest
from pytest import approx

from full_wave_support import CRAWFORD, GTEM, NARDA, bench_study, plane_waves
from labtem.cell.full_wave.usable import usable_hz
from labtem.errors import InputError
from labtem.units import wavenumber


def test_dimensions_give_the_reference_cells():
    assert np.array(NARDA.stations) == approx(np.array(CRAWFORD["sections"]), abs=5e-4)
    from_apex = np.array(GTEM["sections"])[::-1]
    from_apex[:, 0] = 1.4 - from_apex[:, 0]
    assert np.array(bench_study("gtem").shape.stations) == approx(from_apex, abs=1e-5)


@pytest.mark.parametrize(("port", "toward"), [("a", 1), ("b", -1)])
def test_reciprocity_in_an_ideal_cell_is_the_forward_model(port, toward):
    electric, magnetic = np.array([1, 2j, 3]), np.array([0.5j, 2, -1])
    k, point_m = wavenumber(123e6), [0.011, 0.17, 0.037]
    moment = electric + toward * 1j * k * np.cross(magnetic, [0, 0, 1])
    expected = -0.5 * 24 * moment[1] * np.exp(toward * 1j * k * point_m[2])
    found = plane_waves().wave(123e6, electric, magnetic, point_m, port)
    assert found == approx(expected, rel=1e-4)


def test_nothing_is_extrapolated():
    solution = plane_waves()
    assert solution.e0([1e7, 3e8]) == approx(24)
    with pytest.raises(InputError, match="leaves out 301 MHz"):
        solution.e0([1e8, 3.01e8])
    with pytest.raises(InputError, match=r"y = 0\.21 m is outside"):
        solution.fields(1e8, [0, 0.21, 0])


def test_the_usable_band_leaves_out_ripple_cross_polar_fields_and_resonances():
    frequency_hz, e = np.arange(10.0, 210, 10), np.zeros((1, 20, 3, 3, 3, 3))
    e[..., 1] = 10
    e[0, 3, ..., 1] = 7  # 3.1 dB low, at 40
    e[0, 7, :1, ..., 2] = 5.1  # a third of the volume, at 80
    e[0, 10, 0, :2, :, 0] = 9  # under a quarter of it
    found = usable_hz(frequency_hz, e, 10, {"TE101": 160, "TE102": 205})
    assert np.array(found) == approx(np.array([[10, 30], [50, 70], [90, 152], [168, 194.75]]))
