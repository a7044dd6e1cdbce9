import numpy as np
import pytest
from pytest import approx

from support import SEQUENCES

CALIBRATION = SEQUENCES / "probe-calibration.toml"


@pytest.mark.reports
def test_a_probe_with_a_known_error_is_calibrated(run_in_field, tmp_path):
    ended = run_in_field(CALIBRATION)
    found = ended.json
    assert ended.code == 0
    slope = 0.4 * np.log10(np.divide(found["frequency_hz"], 1e7))
    for axis, error in zip("xyz", (0.8, -0.5, 1.2), strict=True):
        assert found[f"factor_{axis}_db"] == approx(-error - slope, abs=0.1)
    assert np.ptp(found["isotropy_db"]) == approx(1.7, abs=0.1)
    assert np.abs(found["corrected_isotropy_db"] + found["linearity_db"]).max() < 0.1
    assert (found["worst_case_percent"], round(found["worst_case_db"], 1)) == (approx(10), 0.8)
    assert "±10.0 %, 0.8 dB" in (tmp_path / "run/report.html").read_text("utf-8")


def test_the_cells_e0_uncertainty_joins_the_budget(run_in_field, edit):
    bench = edit("benches/tem-transmit.toml", cell__e0_uncertainty="1 dB", axes=None)
    few = {"frequencies": ["10 MHz"], "isotropy_step": None, "linearity_fields": None}
    ended = run_in_field(edit("probe-calibration.toml", **few), "--simulate-bench", bench)
    assert ended.json["worst_case_percent"] == approx(10 + 12.2, abs=0.01)


def test_a_probe_that_saturates_fails_and_gets_no_factors(run_in_field, edit, tmp_path):
    sequence = edit("probe-calibration.toml", frequencies=["10 MHz"], isotropy_step="120 deg")
    world = edit("worlds/eut.toml", transmit={"probe_saturation_v_m": 40})
    ended = run_in_field(sequence, "--world", world)
    assert ended.code == 1 and "linearity error, at 40 V/m" in ended.json["reasons"][0]
    assert not (tmp_path / "run/probe-factors.csv").exists()
