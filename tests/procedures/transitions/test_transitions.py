import numpy as np
import pytest
from pytest import approx

from support import SEQUENCES, witness


@pytest.mark.reports
@pytest.mark.parametrize("alike", [False, True])
@pytest.mark.slow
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


def test_a_silent_dipole_gives_no_table(labtem, edit, tmp_path):
    sequence = edit("transitions.toml", bands=None, frequencies=["50 MHz"])
    flags = "--fault", "radiator-off", "--out", "ends", "--json"
    ended = labtem("run", sequence, "--simulate", *flags)
    assert ended.code == 4 and any("noise" in reason for reason in ended.json["reasons"])
    assert not (tmp_path / "ends/transitions.csv").exists()
