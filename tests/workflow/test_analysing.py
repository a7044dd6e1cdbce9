"""Runs analysed again, and their exports."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import SEQUENCES, strict_json


def test_a_run_needs_nothing_but_its_own_file(labtem, edit):
    live = labtem(
        "run",
        edit("gtem-12.toml"),
        "--simulate-bench",
        edit("benches/gtem.toml"),
        "--out",
        "run",
        "--json",
    ).json
    Path("moved").mkdir()
    shutil.move("run/run.sqlite", "moved")
    for folder in ("benches", "tables", "run"):
        shutil.rmtree(folder)
    assert labtem("analyse", "moved", "--json").json == live


def test_corrected_tables_and_another_limit_leave_the_readings_alone(labtem, edit):
    live = labtem("run", SEQUENCES / "gtem-6.toml", "--simulate", "--out", "run", "--json").json
    stored = Path("run/run.sqlite").read_bytes()
    parts = [{"file": "../tables/cable.csv"}, {"loss": "10 dB"}, {"gain": "4 dB"}]
    bench = edit("benches/gtem-manual.toml", paths=[{"corrections": parts}])
    found = labtem("analyse", "run", "--bench", bench, "--json").json
    assert found["radiated_power_dbm"] == approx(np.add(live["radiated_power_dbm"], 6))
    halved = labtem("analyse", "run", "--e0", 4.53, "--json").json
    assert halved["radiated_power_dbm"] == approx(np.add(live["radiated_power_dbm"], 6.0206))
    Path("own.csv").write_text("start_mhz,stop_mhz,limit_dbuv_m,distance_m\n30,300,90,10\n")
    assert [labtem("analyse", "run", "--limit", limit).code for limit in ("fcc-b", "own.csv")] == [
        1,
        0,
    ]
    assert Path("run/run.sqlite").read_bytes() == stored


@pytest.mark.parametrize(("name", "e0"), [("gtem-12", 9.06), ("tem-6", 11.83)])
def test_exported_readings_analyse_to_the_same_result(labtem, name, e0):
    live = labtem("run", SEQUENCES / f"{name}.toml", "--simulate", "--out", "run", "--json").json
    labtem("export", "run", "--out", "out")
    again = labtem("analyse", "out/readings.csv", "--scheme", name, "--e0", e0, "--json").json
    for key in ("radiated_power_dbm", "phase_deg", "oats_field_dbuv_m"):
        assert np.array(again[key]) == approx(np.array(live[key]))
    assert again["simulated"] and strict_json(Path("out/result.json").read_text("utf-8")) == live
    with Path("out/result.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert [float(row["radiated_power_dbm"]) for row in rows] == live["radiated_power_dbm"]
    assert all("simulated" in path.read_text("utf-8").lower() for path in Path("out").glob("r*"))
