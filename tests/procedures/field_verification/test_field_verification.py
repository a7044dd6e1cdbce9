from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import witness

FEW = {"bands": None, "frequencies": ["80 MHz", "91 MHz"]}
E0 = 24.046  # of the shipped cell, by conformal map


@pytest.mark.reports
@pytest.mark.slow
def test_calibration_feeds_verification_and_that_feeds_immunity(run_in_field, edit):
    run_in_field(
        edit("probe-calibration.toml", reference_frequency=None, linearity_fields=None, **FEW),
        out="probe",
    )
    ended = run_in_field(
        edit("field-verification.toml", probe_factors="probe/probe-factors.csv", **FEW), out="grid"
    )
    corners_db = [x * 0.15 * 1 + y * 0.05 * 3 for x in (-1, 1) for y in (-1, 1)]
    assert ended.code == 0
    assert ended.json["e0"] == approx([E0] * 2, rel=0.01)
    assert ended.json["deviation_db"] == approx([np.std([0, *corners_db], ddof=1)] * 2, abs=0.03)
    assert (
        run_in_field(edit("immunity.toml", forward_power="grid/forward-power.csv", **FEW)).code == 0
    )
    assert witness("run")["state"]["highest_field_v_m"] == approx(10, rel=0.02)


@pytest.mark.parametrize("cell", [{"field_slope_db_m": [25, 0]}, {"cross_field_db": -4}])
def test_a_poor_field_fails_verification(run_in_field, edit, cell):
    assert (
        run_in_field(
            edit("field-verification.toml", **FEW), "--world", edit("worlds/eut.toml", cell=cell)
        ).code
        == 1
    )


def test_a_verification_that_fails_leaves_no_table_to_trust(run_in_field, labtem, edit):
    run_in_field(edit("field-verification.toml", **FEW), out="good")
    assert Path("good/e0.csv").exists() and Path("good/forward-power.csv").exists()
    world = edit("worlds/eut.toml", cell={"cross_field_db": 0})
    found = run_in_field(edit("field-verification.toml", **FEW), "--world", world).json
    assert "gives no e0.csv or forward-power.csv" in found["warnings"][-1]
    labtem("export", "run", "--out", "out")
    labtem("analyse", "run", "--out", "good")
    assert not [*Path().rglob("e0.csv"), *Path().rglob("forward-power.csv")]
    assert Path("out/result.csv").read_text().count("SIMULATED FAILED") == 2
