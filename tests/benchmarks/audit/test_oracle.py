"""The audit's oracle finds what it is there to find."""

import ast
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks.audit import emission_oracle, site
from benchmarks.audit.case import Case
from benchmarks.audit.draw import draw
from benchmarks.audit.stored import Stored
from benchmarks.audit.tally import Audited, Tally, audit
from benchmarks.audit.trial import Trial

LINE_HZ = 100e6


def test_the_oracle_imports_nothing_of_labtem():
    for name in ("site", "stored", "case", "draw_immunity", "emission_oracle", "immunity_oracle"):
        tree = ast.parse((Path(__file__).parent / f"{name}.py").read_text("utf-8"))
        modules = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        modules += [node.name for node in ast.walk(tree) if isinstance(node, ast.alias)]
        assert "labtem" not in {module.partition(".")[0] for module in modules}


def test_a_seed_gives_the_same_test_and_the_same_readings():
    assert draw(4) == draw(4) != draw(5)
    one, other = (audit(4).trial.readings[-1].arrays["level_dbm"] for _ in range(2))
    assert one == approx(other, abs=0)


def traces(stage, detector, excess_db, replaced=False):
    """Three positions that together are so far over the limit."""
    level_dbm = 10 * np.log10(site.allowed_w(LINE_HZ) / 3) + 30 - site.cable_loss_db(LINE_HZ)
    arrays = {
        "frequency_hz": LINE_HZ + np.array([-1e6, 0, 1e6]),
        "level_dbm": np.array([-120, level_dbm + excess_db, -120]),
    }
    settings = {"detector": detector, "rbw_hz": 120e3}
    return [Stored(0, stage, position, settings, arrays, replaced) for position in (1, 2, 3)]


@pytest.mark.parametrize(
    ("finals", "wrong"),
    [
        (traces("final", "quasi-peak", -1), False),
        (traces("final", "quasi-peak", 1), True),
        (traces("final", "quasi-peak", -20), True),
        (traces("final", "quasi-peak", 1, replaced=True) + traces("final", "quasi-peak", -1), True),
        ([], True),
    ],
    ids=["cleared", "over", "missed", "taken again", "not read"],
)
def test_a_pass_is_wrong_unless_a_final_reading_cleared_the_peak(finals, wrong):
    source = {"electric": (0, 1e-9, 0), "tones_hz": [LINE_HZ], "quasi_peak_db": -5}
    case = Case("emission", "steady", None, {"scheme": "iec-3"}, {}, {"sources": [source]})
    readings = traces("scan", "peak", 4) + finals
    trial = Trial(0, passed=True, readings=readings, state={"ratings_exceeded": []})
    tally = Tally()
    tally.add(0, Audited(case, trial, emission_oracle.examine(case, trial)))
    assert tally.clean != wrong
