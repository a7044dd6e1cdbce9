import math

import pytest

from labtem_sim.open_cell import OpenCell


def test_a_wide_strip_has_the_impedance_of_plates_with_fringing():
    """Cohn's wide-strip form: 30π/(w/b + 2·ln 2/π), with b = 2h."""
    expected_ohm = 30 * math.pi / (1.44 + 2 * math.log(2) / math.pi)
    assert OpenCell(0.05, 0.144).impedance_ohm == pytest.approx(expected_ohm, rel=1e-3)


def test_the_field_is_v_over_h_under_a_wide_septum_and_less_under_a_narrow_one():
    wide, narrow = OpenCell(0.1, 0.8), OpenCell(0.1, 0.02)
    assert wide.e0 == pytest.approx(math.sqrt(wide.impedance_ohm) / 0.1, rel=1e-4)
    assert narrow.e0 < 0.75 * math.sqrt(narrow.impedance_ohm) / 0.1
