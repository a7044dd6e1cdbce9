import numpy as np
import pytest

from support import SEQUENCES


@pytest.mark.reports
def test_the_phase_study_swings_iec_3_alone(run_in_field):
    ended = run_in_field(SEQUENCES / "phase-study.toml")
    found = ended.json
    assert ended.code == 0 and found["iec3_swing_db"] > 10 and found["exact_swing_db"] < 0.1
    assert np.abs(found["vna_phase_error_deg"]).max() < 0.5
