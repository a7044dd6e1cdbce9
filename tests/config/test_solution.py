"""What a bench takes from the solution that it names."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.config.cell import Cell
from labtem.config.document import Document
from labtem.config.overrides import with_e0
from labtem.errors import InputError
from labtem.formats.calibrations import TRANSITION_COLUMNS
from solution_support import E0, GEOMETRY, cell_keys, solved

GAPPED = {"usable_hz": [(1e7, 149e6), (165e6, 3e8)]}


def cell(keys):
    return Document.of_options().parse(Cell, keys)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"geometry": GEOMETRY | {"width": "1.1 m"}}, "width at the test point is 1.003 m"),
        ({"geometry": GEOMETRY | {"body_length": "1.2 m"}}, "body_length is 1.003 m"),
        ({"geometry": GEOMETRY | {"taper_length": "0.5 m"}}, "taper_length is 1.012 m"),
        ({"test_point": {"y": "0.1 m"}}, "test_point.y is 0.15 m"),
        ({"kind": "gtem"}, 'of a "tem" cell'),
        ({"geometry": None}, "needs the .cell.geometry"),
        ({"solution": {"file": "none.npz"}}, "cannot read"),
    ],
)
def test_another_cells_solution_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        cell(cell_keys(solved()) | change)


def test_transitions_are_not_corrected_twice():
    Path("t.csv").write_text(
        f"frequency_hz,{','.join(TRANSITION_COLUMNS)}\n1e7,-30,0,-30,0,0,0,0,0\n"
    )
    assert cell(cell_keys(solved(), transitions="t.csv")).transitions
    with pytest.raises(InputError, match="corrected twice"):
        cell(cell_keys(solved(), "e0", transitions="t.csv"))


def test_a_stated_band_holds_beyond_the_solved_one_but_fills_no_gap():
    frequency_hz = np.array([1e6, 20e6, 100e6, 157e6, 200e6, 350e6, 500e6])
    alone = cell(cell_keys(solved(**GAPPED)))
    assert alone.outside_band(frequency_hz).tolist() == [1, 0, 0, 1, 0, 1, 1]
    stated = cell(cell_keys(solved(**GAPPED), usable_band=["9 kHz", "400 MHz"]))
    assert stated.usable_hz == [(9e3, 149e6), (165e6, 400e6)]
    said = " ".join(stated.warnings(frequency_hz))
    assert "solved from 10 MHz to 300 MHz" in said and "resonance of the cell (TE011)" in said


def test_estimated_resonances_stay_only_beyond_the_solved_band():
    lengths = {"body_length": "1.003 m", "taper_length": "1.012 m"}
    found = cell(cell_keys(solved(), geometry=GEOMETRY | lengths)).resonance_hz
    assert found.pop("TE011") == 157e6 and min(found.values()) > 3e8


def test_e0_is_solved_only_if_asked_and_never_beyond_the_band():
    frequency_hz, solution = np.array([1e8, 4e8]), solved(reflection=0.25)
    assert cell(cell_keys(solution)).e0_size(frequency_hz) == approx([E0, E0])
    asked = cell(keys := cell_keys(solution, "e0"))
    assert asked.e0_size(frequency_hz) == approx([1.25 * E0, E0])
    assert "computed by the full-wave model" in asked.e0_source
    assert (asked.typical_e0, asked.typical_e0_source) == (E0, "as stated")
    assert cell(with_e0({"cell": keys}, 20)["cell"]).e0_size(frequency_hz) == approx([20, 20])
    Path("e0.csv").write_text("frequency_hz,e0\n1e7,22\n1e9,22\n")
    measured = cell(cell_keys(solution, "fields", measured={"file": "e0.csv"}))
    assert measured.e0_size(frequency_hz) == approx([22, 22])
    assert measured.e0_source.startswith("measured")


def test_a_coarse_solution_warns_where_it_is_used_and_no_resonance_excuses_it():
    error_db = 6.0 * (solved().frequency_hz > 150e6)
    coarse = cell(cell_keys(solved(error_db=error_db)))
    said = " ".join(coarse.warnings(np.array([100e6, 157e6, 200e6, 400e6])))
    assert "up to 6.0 dB wrong at 200 MHz;" in said
