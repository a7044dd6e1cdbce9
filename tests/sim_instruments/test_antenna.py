"""The antenna's field, against the closed forms of a short dipole and a small loop."""

import numpy as np
import pytest
from pytest import approx

from labtem_sim.antenna import dipole_field_v_m
from support import ETA, LIGHT

Z, NONE = np.array([0, 0, 1.0]), np.zeros(3)


@pytest.mark.parametrize("distance_m", [0.02, 0.5, 30])
def test_the_field_is_the_textbooks_in_spherical_coordinates(distance_m):
    k, theta = 2 * np.pi * 1e8 / LIGHT, 0.7
    kr, sin, cos = k * distance_m, np.sin(theta), np.cos(theta)
    along_r, along_theta = np.array([sin, 0, cos]), np.array([cos, 0, -sin])
    wave = ETA * np.exp(-1j * kr) / (4 * np.pi * distance_m)
    e_r = wave * 2 * cos / distance_m * (1 + 1 / (1j * kr))
    e_theta = wave * 1j * k * sin * (1 + 1 / (1j * kr) - 1 / kr**2)
    e_phi = wave * k**2 * sin * (1 + 1 / (1j * kr))
    offset_m = distance_m * along_r
    assert dipole_field_v_m(Z, NONE, offset_m, 1e8) == approx(e_r * along_r + e_theta * along_theta)
    assert dipole_field_v_m(NONE, Z, offset_m, 1e8) == approx(np.array([0, e_phi, 0]))
