import numpy as np
import pytest

from support import SEQUENCES


@pytest.mark.reports
def test_the_phase_study_swings_iec_3_alone(run_in_field):
    ended = run_in_field(SEQUENCES / "phase-study.toml")
    found = ended.json
    assert ended.code == 0 and found["iec3_swing_db"] > 10 and found["exact_swing_db"] < 0.1
    assert np.abs(found["vna_phase_error_deg"]).max() < 0.5


@pytest.mark.parametrize(("preamplifier_db", "code"), [(100, 4), (0, 0)])
def test_an_overload_gives_no_pass(run_in_field, edit, preamplifier_db, code):
    world = edit("worlds/two-feeds.toml", path__preamplifier_db=preamplifier_db)
    assert run_in_field(edit("phase-study.toml", phase_step=180), "--world", world).code == code


def test_a_silent_eut_gives_no_pass(run_in_field, edit):
    ended = run_in_field(edit("phase-study.toml", phase_step=180), "--fault", "radiator-off")
    assert ended.code == 4 and "thermal noise" in ended.json["reasons"][0]
