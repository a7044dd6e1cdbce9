import pytest
from pytest import approx

from labtem.analysis.sources.antenna import Antenna
from labtem.errors import InputError
from labtem.formats.gain_table import read_gain_table
from labtem.formats.text import File

FAR = "Frequency (MHz),Gain (dBi)\n400,8\n200,4\n"
NEAR = "frequency_mhz,distance_m,gain_dbi\n200,1,3\n400,1,5\n200,2,4\n500,2,10\n"


def table(text):
    return read_gain_table(File("gain.csv", text.encode()))


def test_a_far_field_gain_gives_the_textbook_field():
    antenna = Antenna(table(FAR), 3, size_m=0.5)
    assert antenna.e0(3e8) == approx((30 * 10**0.6) ** 0.5 / 3, rel=1e-3)
    assert not antenna.outside(2e8) and not antenna.outside(4e8)
    assert "never extrapolated" in antenna.outside(4.01e8)


def test_a_far_field_gain_is_refused_in_the_near_field():
    assert "begins at 10.7 m" in Antenna(table(FAR), 3, size_m=2).outside(4e8)
    assert "begins at 1.5 m" in Antenna(table(FAR), 1, size_m=0.1).outside(2e8)
    with pytest.raises(InputError, match="give the antenna's `size`"):
        Antenna(table(FAR), 3)


def test_a_gain_that_the_size_cannot_give_is_refused():
    """A lossless dish 10 wavelengths across has (10π)², or 29.9 dBi."""
    dish = table("frequency_mhz,gain_dbi\n3000,29.9\n")
    assert not Antenna(dish, 25, size_m=1).outside(3e9)
    assert "no antenna of 0.1 m has the 29.9 dBi" in Antenna(dish, 1, size_m=0.1).outside(3e9)


def test_distances_are_interpolated_and_never_extrapolated():
    between = Antenna(table(NEAR), 1.2)  # a third of the way from 1/1 to 1/2
    assert between.gain_dbi(4e8) == approx(6)
    assert "covers 200 MHz to 400 MHz" in between.outside(4.5e8)
    assert Antenna(table(NEAR), 2).gain_dbi(4.5e8) == approx(9)
    for distance_m in (0.99, 2.01):
        with pytest.raises(InputError, match="at 1 m to 2 m, not at"):
            Antenna(table(NEAR), distance_m)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("frequency_mhz,gain\n200,4\n", "needs a unit"),
        ("frequency_mhz,gain_dbi\n200,4\n200,5\n", "duplicate"),
        ("frequency_mhz,gain_dbi\n200,100\n", "no antenna"),
        ("frequency_mhz,gain_dbi,distance_m\n200,4,0\n", "above zero"),
        ("frequency_mhz,gain_dbi,distance_m\n200,4,1\n300,4,2\n", "no frequency in common"),
    ],
)
def test_a_bad_table(text, cause):
    with pytest.raises(InputError, match=cause):
        Antenna(table(text), 1.5, 0.1)
