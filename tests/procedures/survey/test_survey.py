from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.formats.text import File
from labtem.formats.touchstone import read_touchstone
from support import SEQUENCES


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
