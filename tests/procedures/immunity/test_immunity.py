import numpy as np
import pytest
from pytest import approx

from support import SEQUENCES

FEW = {"bands": None, "frequencies": ["80 MHz", "91 MHz"]}


@pytest.mark.reports
@pytest.mark.parametrize("watcher", [{}, {"monitor": None}], ids=["instrument", "operator"])
def test_a_known_failure_threshold_is_found(run_in_field, edit, watcher):
    ended = run_in_field(
        edit("immunity.toml", positions=None, **FEW, **watcher),
        "--world",
        SEQUENCES / "worlds/susceptible.toml",
    )
    assert ended.code == 1 and ended.json["upset"] == [False, True]
    assert 20 * np.log10(ended.json["threshold_v_m"][1] / (9 / 1.8)) == approx(0, abs=0.5)


def test_a_watching_operator_resets_the_eut_before_the_next_frequency(run_in_field, edit):
    steps = {"bands": None, "frequencies": ["91 MHz", "95 MHz", "99 MHz"], "positions": None}
    sequence = edit("immunity.toml", monitor=None, threshold__range=0, **steps)
    told = run_in_field(sequence, "--world", SEQUENCES / "worlds/susceptible.toml").err
    assert told.count("back to normal") == told.count("Next: position 1, 95 MHz") == 1
