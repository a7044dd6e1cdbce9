import tomllib
from pathlib import Path

import numpy as np

from labtem.config.cell import Cell
from labtem.config.document import Document
from labtem.procedures.field_verification.fine_steps import with_fine_steps
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.procedures.field_verification.verdict import Quality, quality_checks
from solution_support import cell_keys, solved
from support import SEQUENCES

BANDS = [{"start": "80 MHz", "stop": "110 MHz", "step": "30 MHz"}]


def bump(frequency_hz):
    """A triangle, 2.3 dB high, from 90 to 100 MHz."""
    return 0.3 * np.isclose(frequency_hz, 95e6)


def stepped(**keys):
    area, document = {"width": "0.1 m", "height": "0.1 m"}, Document.of_options()
    sequence = document.parse(FieldVerificationSequence, {"field": "10 V/m", "area": area, **keys})
    return with_fine_steps(sequence, document.parse(Cell, cell_keys(solved(bump))))


def test_steps_are_added_at_a_bump_within_a_band_and_nowhere_else():
    assert (stepped(bands=BANDS).listed_hz / 1e6).tolist() == [80, 90, 95, 100, 110]
    assert len(stepped(bands=BANDS, fine_steps=False).listed_hz) == 2
    assert len(stepped(frequencies=["80 MHz", "110 MHz"]).listed_hz) == 2


def test_added_steps_need_only_the_relaxed_criteria():
    def outcomes(*deviation_db):
        found = Quality(np.array(deviation_db), np.full(5, -20), np.zeros(5))
        return {check.outcome.name for check in quality_checks(found, stepped(bands=BANDS))}

    assert outcomes(1, 3, 3, 3, 1) == {"PASSED"}
    assert "FAILED" in outcomes(1, 1, 5, 1, 1) & outcomes(3, 1, 1, 1, 1)


def test_a_run_measures_in_the_solutions_gap_and_keeps_its_steps(labtem, edit):
    bench = tomllib.loads((SEQUENCES / "benches/tem-transmit.toml").read_text())
    gapped = solved(bump, usable_hz=[(1e7, 92e6), (98e6, 3e8)])
    cell = bench["cell"] | {"solution": cell_keys(gapped)["solution"]}
    sequence = edit("field-verification.toml", bands=BANDS)
    named = edit("benches/tem-transmit.toml", cell=cell)
    assert "3 frequencies are added" in labtem("check", sequence, "--bench", named).out
    ran = labtem("run", sequence, "--simulate", "--simulate-bench", named, "--out", "run", "--json")
    assert ran.code == 0 and ran.json["added_hz"] == [90e6, 95e6, 100e6]
    Path("cell.npz").unlink()
    assert labtem("analyse", "run", "--json").json["frequency_hz"] == ran.json["frequency_hz"]
    verified = cell | {"solution": None, "verification": "run/uniformity.csv"}
    assert len(Document.of_options().parse(Cell, verified).verification.values) == 5
