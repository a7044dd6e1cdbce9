import numpy as np
import pytest

from fake_drivers import parsed
from labtem.cell.transitions import Transitions
from labtem.config.cell import Cell
from labtem.procedures.transitions.verdict import alike_check, shift_findings


@pytest.mark.parametrize(
    ("leaving_db", "fits"), [(0.14, True), (0.16, False), (-0.24, True), (-0.26, False)]
)
def test_the_through_reading_must_fit_like_transitions(leaving_db, fits):
    parts = np.array([[0.6], [0.6], [0.8], [0.8]]) * 10 ** (leaving_db / 20)
    check = alike_check(np.array([5e7]), Transitions(*parts))
    assert check.outcome == ("passed" if fits else "not made")


def test_the_dipole_must_stay_in_the_body():
    geometry = {"width": "1 m", "height": "0.6 m", "septum_width": "0.7 m", "body_length": "1 m"}
    cell = parsed(Cell, {"kind": "tem", "geometry": geometry})
    assert shift_findings(0.5, cell) == [] and shift_findings(0.51, cell)[0].bars_a_pass
