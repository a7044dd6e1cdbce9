import numpy as np
import pytest
from pytest import approx

from support import witness

FEW = {"bands": None, "frequencies": ["80 MHz", "91 MHz"]}
E0 = 24.046  # of the shipped cell, by conformal map


@pytest.mark.reports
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
