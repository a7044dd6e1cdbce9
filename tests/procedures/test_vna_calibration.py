"""The VNA's calibration, as the procedures judge it."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from labtem.actions.vna_calibration import needing_calibration, through_paths
from labtem.config.paths import SignalPath
from labtem.store.reading import Key, Reading
from labtem_sim.vnas import Vna

CABLE = [{"loss": "1 dB"}]


def readings(*states):
    arrays, key = {"frequency_hz": np.array([1e8])}, Key("scan", 1, "a")
    settings = [{"parameter": "S21"} | ({"calibration": one} if one else {}) for one in states]
    return [Reading(1, key, "", {}, arrays, one, False) for one in settings]


@pytest.mark.parametrize(
    ("states", "corrections", "calibrated", "doubt", "warning"),
    [
        ([None], CABLE, True, "", ""),
        (["full"], CABLE, True, "", ""),
        (["full"], [], None, "", ""),
        (["off"], CABLE, False, "", ""),
        (["full", "interpolated"], CABLE, True, "", "interpolated for S21 at 100 MHz"),
        (["on"], CABLE, None, "", "counted twice"),
        (["off"], CABLE, None, "", "only the corrections"),
        (["full"], CABLE, False, "counted twice", ""),
        (["off"], [], None, "not counted at all", ""),
        (["off"], CABLE, True, "correction was off", ""),
        (["invalid"], CABLE, None, "not valid", ""),
        (["full", "off"], CABLE, None, "changed within the run", "counted twice"),
    ],
)
def test_a_cable_is_counted_once(states, corrections, calibrated, doubt, warning):
    path = SignalPath(
        receiver="vna", parameter="S21", corrections=corrections, calibrated=calibrated
    )
    found = through_paths(readings(*states), SimpleNamespace(path=lambda *_: path))
    for wanted, said in ((doubt, found.doubts), (warning, found.warnings)):
        assert bool(wanted) == bool(said) and wanted in " ".join(said)


def test_a_state_that_is_not_told_is_only_said():
    found = needing_calibration(readings("unknown"))
    assert not found.doubts and "did not tell" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("survey", {"points": 200, "max_vswr": 1.01}),
        ("transitions", {"bands": [{"start": "30 MHz", "stop": "40 MHz", "step": "10 MHz"}]}),
    ],
)
def test_an_uncorrected_vna_gives_no_verdict_and_no_table(labtem, edit, monkeypatch, name, changes):
    monkeypatch.setattr(Vna, "is_corrected", lambda twin: False)
    ended = labtem("run", edit(f"{name}.toml", **changes), "--simulate", "--out", "run", "--json")
    assert ended.code == 4 and "correction was off" in ended.json["reasons"][0]
    assert not Path("run/cell.s2p").exists() and not Path("run/transitions.csv").exists()


def test_a_dirty_survey_finds_what_a_clean_one_does(labtem, edit):
    survey = ("run", edit("survey.toml", points=200), "--simulate", "--json")
    clean = labtem(*survey, "--out", "clean").json
    dirty = labtem(*survey, "--out", "dirty", "--fault", "dirty=1").json
    assert dirty["insertion_loss_db"] == pytest.approx(clean["insertion_loss_db"], abs=0.1)
