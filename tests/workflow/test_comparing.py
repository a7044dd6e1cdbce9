"""`labtem compare`, on tables of known levels and on simulated runs."""

import json
from pathlib import Path

import numpy as np
import pytest

from labtem.store.run import Run
from support import SEQUENCES


def analysed(labtem, out, levels_dbm, *flags, e0=9):
    rows = [f"{mhz}e6,{n},{dbm}" for mhz, dbm in levels_dbm.items() for n in (1, 2, 3)]
    Path("table.csv").write_text("\n".join(["frequency_hz,position,level_dbm", *rows]))
    ended = labtem("analyse", "table.csv", "--scheme", "iec-3", "--e0", e0, "--out", out, *flags)
    assert ended.code != 2, ended.err
    return out


@pytest.mark.parametrize("with_spectrum_file", [True, False])
def test_the_change_is_b_less_a(labtem, with_spectrum_file):
    analysed(labtem, "a", {30: -60, 100: -60, 300: -60})
    analysed(labtem, "b", {100: -66, 300: -57, 500: -60})
    if not with_spectrum_file:
        Path("a/spectrum.json").unlink()
    ended = labtem("compare", "a", "b", "--json")
    found = ended.json
    assert ended.code == 0 and "verdict" not in found
    assert found["frequency_hz"] == [100e6, 300e6]
    assert found["change_db"] == pytest.approx([-6, 3])
    assert [x["status"] for x in found["lines"]] == ["not measured", "down", "up", "not measured"]
    assert [difference["name"] for difference in found["differences"]] == ["Bands"]
    assert ("A does not record: Scheme" in str(found["warnings"])) != with_spectrum_file


def test_another_e0_and_distance_are_told(labtem):
    analysed(labtem, "a", {100: -60})
    analysed(labtem, "b", {100: -60}, "--distance", 3, e0=4.5)
    assert labtem("compare", "a", "b", "--json").json["differences"] == [
        {"name": "e0", "a": "9 √Ω/m", "b": "4.5 √Ω/m"},
        {"name": "Distance", "a": "10 m", "b": "3 m"},
    ]
    assert "not measured alike" in labtem("compare", "a", "b").out
    Path("b/spectrum.json").unlink()
    found = labtem("compare", "a", "b", "--json").json
    assert found["differences"] == [{"name": "Distance", "a": "10 m", "b": "3 m"}]


def test_a_spectrum_file_is_not_taken_for_a_later_result(labtem):
    analysed(labtem, "a", {100: -60})
    analysed(labtem, "b", {100: -60})
    analysed(labtem, "later", {100: -50})
    Path("later/result.json").replace("b/result.json")
    assert labtem("compare", "a", "b", "--json").json["change_db"] == pytest.approx([10])


def test_the_marks_survive(labtem):
    analysed(labtem, "a", {100: -60})
    result = json.loads(Path("a/result.json").read_text("utf-8"))
    Path("b").mkdir()
    Path("b/result.json").write_text(json.dumps(result | {"simulated": True, "complete": False}))
    assert labtem("compare", "a", "b").out.startswith("SIMULATED INCOMPLETE")
    found = labtem("compare", "a", "b", "--json").json
    assert (found["simulated"], found["complete"], found["a"]["simulated"]) == (True, False, False)


def test_two_runs_of_a_clock_that_was_halved(labtem, edit):
    sequence = edit("gtem-6.toml", frequencies=None, bands=[{"start": "30 MHz", "stop": "200 MHz"}])
    for name, moment in (("a", 2e-5), ("b", 1e-5)):
        source = f"[[sources]]\nelectric = [0, {moment}, 0]\ncomb_hz = 24e6\nrolloff_hz = 5e7"
        Path("world.toml").write_text(f"version = 1\n{source}")
        ran = labtem("run", sequence, "--simulate", "--world", "world.toml", "--out", name)
        assert "24 MHz: harmonics 2–8" in ran.out
    found = labtem("compare", "a", "b", "--out", "page", "--json").json
    assert [line["status"] for line in found["lines"]] == ["down"] * 7
    assert [x["change_db"] for x in found["lines"]] == pytest.approx(
        [20 * np.log10(0.5)] * 7, abs=0.3
    )
    assert not found["differences"] and not found["floor_changes"]
    page = Path("page/compare.html").read_text("utf-8")
    assert "SIMULATED" in page and "7 down" in page and "<img" in page


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("result.json", "{", "is damaged"),
        ("result.json", '{"steps": []}', "holds no spectrum"),
        ("spectrum.json", '{"version": 2}', "not of version 1"),
        ("spectrum.json", '{"version": 1}', "holds no spectrum"),
    ],
)
def test_a_bad_folder_is_refused(labtem, name, content, cause):
    analysed(labtem, "a", {100: -60})
    Path("a", name).write_text(content)
    ended = labtem("compare", "a", "a")
    assert ended.code == 2 and cause in ended.err


def test_what_has_nothing_to_compare_is_refused(labtem):
    analysed(labtem, "a", {100: -60})
    analysed(labtem, "far", {200: -60})
    labtem("run", SEQUENCES / "phase-study.toml", "--simulate", "--out", "other")
    causes = {"far": "no frequency in common", "other": "no spectrum", ".": "neither", "x": "exist"}
    for other, cause in causes.items():
        ended = labtem("compare", "a", other)
        assert ended.code == 2 and cause in ended.err
    with Run(Path("other")) as run:
        run.set_aside([1], "To finish it would not give it a spectrum")
    assert "it is a run of 'Phase study'" in labtem("compare", "a", "other").err
