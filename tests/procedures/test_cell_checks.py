from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.formats.text import File
from labtem.formats.touchstone import read_touchstone
from support import SEQUENCES, witness


@pytest.mark.reports
def test_the_survey_finds_the_simulated_cell(labtem):
    found = labtem("run", SEQUENCES / "survey.toml", "--simulate", "--out", "run", "--json").json
    assert np.divide(found["resonances_found_hz"], 1e6) == approx(
        [156.3, 184.3, 212.9, 255.7, 272.7, 282.1], abs=0.5
    )
    assert np.interp([-0.3, 1, 2.5], found["distance_m"], found["impedance_ohm"]) == approx(
        [50, 52, 50], abs=0.1
    )
    assert max(found["vswr"]) == approx((52 / 50) ** 2, abs=0.005)
    assert read_touchstone(File.read(Path("run/cell.s2p")))[1].shape == (2000, 2, 2)


@pytest.mark.reports
@pytest.mark.parametrize("alike", [False, True])
def test_mismatched_transitions_are_found_and_corrected(labtem, edit, tmp_path, alike):
    cell = {"vswr": [1.5, 1.5], "vswr_phase_deg": [40, 40 if alike else -110]}
    sequence = edit(
        "transitions.toml", alike=alike, bands=None, frequencies=["30 MHz", "50 MHz", "70 MHz"]
    )
    world = edit("worlds/mismatched-dipole.toml", cell=cell)
    found = labtem("run", sequence, "--simulate", "--world", world, "--out", "ends", "--json").json
    assert found["vswr_a"] + found["vswr_b"] == approx([1.5] * 6, abs=0.01)

    world, plain = edit("worlds/eut.toml", cell=cell), SEQUENCES / "benches/tem-vna.toml"
    raw = labtem(
        "run",
        SEQUENCES / "tem-6.toml",
        "--simulate-bench",
        plain,
        "--world",
        world,
        "--out",
        "run",
        "--json",
    ).json
    bench = edit("benches/tem-vna.toml", cell__transitions=str(tmp_path / "ends/transitions.csv"))
    corrected, truth = (
        labtem("analyse", "run", "--bench", bench, "--json").json,
        witness("run")["truth"],
    )
    for kind in ("electric_moment", "magnetic_moment"):
        assert abs(np.divide(corrected[kind], truth[kind]) - 1).max() < 0.01
        assert abs(np.divide(raw[kind], truth[kind]) - 1).max() > 0.1


@pytest.mark.parametrize(
    ("method", "table"),
    [
        ("table", "frequency_mhz,e0\n10,18.12\n300,18.12\n"),
        ("dipole", "frequency_mhz,level_w,moment\n10,82.0836,1\n300,328.3344,2\n"),
        ("probe", "frequency_mhz,net_power_w,field_v_m\n10,4,36.24\n300,1,18.12\n"),
    ],
)
def test_a_measured_e0_replaces_the_stated_one(labtem, edit, tmp_path, method, table):
    stated = labtem("run", SEQUENCES / "iec-3.toml", "--simulate", "--out", "run", "--json").json
    bench = edit("benches/gtem.toml", cell__measured={"method": method, "file": "e0.csv"})
    (tmp_path / "benches/e0.csv").write_text(table)
    measured = labtem("analyse", "run", "--bench", bench, "--json").json
    assert measured["radiated_power_dbm"] == approx(
        np.subtract(stated["radiated_power_dbm"], 6.0206)
    )
