import numpy as np
import pytest

from labtem.procedures.survey.verdict import judge

HZ = np.array([1e7, 2e7, 3e7])


def amiss(matrix, cutoff_hz=np.inf, max_vswr=None):
    s = np.broadcast_to(matrix, (3, *np.shape(matrix)[-2:]))
    checks = judge(HZ, s, cutoff_hz, max_vswr).checks
    return {check.name: check.outcome for check in checks if check.outcome != "passed"}


@pytest.mark.parametrize(
    ("matrix", "name"),
    [
        ([[0, 1.05], [1.05, 0]], None),
        ([[0, 1.07], [1.07, 0]], "passivity"),
        ([[0, 0.71], [0.71, 0]], None),
        ([[0, 0.7], [0.7, 0]], "connection"),
        ([[0, 0.91], [1, 0]], None),
        ([[0, 0.89], [1, 0]], "reciprocity"),
        ([[0.89]], None),
        ([[0.9]], "connection"),
        ([[0.0]], "connection"),
        ([[np.nan]], "readings"),
    ],
)
def test_what_no_cell_does(matrix, name):
    assert amiss(matrix) == ({name: "not made"} if name else {})


def test_the_worse_port_is_judged_in_the_tem_band_only():
    s = np.array([[[0, 0.9], [0.9, port_b]] for port_b in (0.1, 0.2, 0.4)])  # VSWR 1.5 at 0.2
    assert amiss(s, 2e7, 1.51) == {}
    assert amiss(s, 2e7, 1.49) == amiss(s, 3e7, 1.51) == {"VSWR": "failed"}
    assert amiss(s, 9e6, 1.51) == {"TEM band": "not made"}
    assert judge(HZ, s, 2e7, 1.51).verdict == "pass" and judge(HZ, s, 2e7, None).verdict is None
