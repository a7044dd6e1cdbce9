import numpy as np

from labtem.config.cell import Cell
from labtem.config.document import Document


def test_h_is_doubted_below_2_khz():
    cell = Cell.model_validate({"kind": "gtem", "e0": 9})
    (warning,) = cell.warnings(np.array([1e3, 2e3]))
    assert "H = E/η fails" in warning and warning.endswith(": 1 kHz.")
    assert not cell.warnings(np.array([2e3]))


def test_so_is_an_e0_that_rests_on_a_loop_read_there(tmp_path):
    (tmp_path / "loop.csv").write_text("frequency_hz,level_dbm,moment\n500,-90,1\n9000,-65,1\n")
    given = {"kind": "tem", "measured": {"method": "loop", "file": "loop.csv"}}
    (warning,) = Document.of_options().parse(Cell, given).warnings(np.array([5e3, 9e3]))
    assert "loop.csv" in warning and warning.endswith(": 5 kHz.")
