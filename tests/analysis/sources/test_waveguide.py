import numpy as np
import pytest
from pytest import approx

from labtem.analysis.sources.waveguide import Waveguide
from labtem.errors import InputError
from labtem_sim.field_sources import Guide

WR_2100 = Waveguide(0.5334, 0.2667, 3)


def test_the_worked_example():
    assert WR_2100.cutoff_hz == approx(281.02e6, rel=2e-5)
    assert WR_2100.wavelength_m(4e8) == approx(1.0532, rel=5e-5)
    assert WR_2100.wave_impedance_ohm(4e8) == approx(529.39, rel=2e-5)
    assert WR_2100.e0(4e8) == approx(86.271, rel=2e-5)
    assert WR_2100.e0(4e8) / WR_2100.wave_impedance_ohm(4e8) == approx(0.16296, rel=5e-5)


@pytest.mark.parametrize("frequency_hz", [3e8, 5.5e8])
def test_poyntings_integral_gives_the_same_field_and_its_slope(frequency_hz):
    field_v_m, wider_v_m = (Guide(0.5334 * k, 0.2667).v_m(frequency_hz, 0) for k in (1, 1 + 1e-6))
    assert WR_2100.e0(frequency_hz) == approx(field_v_m, rel=1e-6)
    slope = np.log(field_v_m / wider_v_m) / 1e-6
    assert WR_2100.width_sensitivity(frequency_hz) == approx(slope, rel=1e-3)


def test_its_range():
    assert not WR_2100.outside(3.5e8) and not WR_2100.outside(5.6e8)
    for frequency_hz in (1e8, WR_2100.cutoff_hz, 5.63e8):
        assert "between 281.02 MHz and 562.04 MHz" in WR_2100.outside(frequency_hz)
    assert "two guide wavelengths" in WR_2100.outside(3.4e8)
    assert "and 374.74 MHz" in Waveguide(0.5334, 0.4, 3).outside(4e8)  # TE01 comes first
    with pytest.raises(InputError, match="less than its width"):
        Waveguide(0.2667, 0.5334, 3)
