import numpy as np
import pytest

from field_support import against, detail, outcomes
from labtem.procedures.survey.verdict import judge

HZ = np.array([1e7, 2e7, 3e7])


def amiss(matrix, cutoff_hz=np.inf, max_vswr=None):
    s = np.broadcast_to(matrix, (3, *np.shape(matrix)[-2:]))
    return against(judge(HZ, s, cutoff_hz, max_vswr).checks)


@pytest.mark.parametrize(
    ("matrix", "name"),
    [
        ([[0, 1.059], [1.059, 0]], None),
        ([[0, 1.06], [1.06, 0]], "passivity"),
        ([[0, 0.71], [0.71, 0]], None),
        ([[0, 0.7], [0.7, 0]], "connection"),
        ([[0, 0.901], [1, 0]], None),
        ([[0, 0.899], [1, 0]], "reciprocity"),
        ([[0.89]], None),
        ([[0.9]], "connection"),
        ([[1.01e-6]], None),
        ([[1e-6]], "connection"),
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


def line(reflection=0.2, transmission=0.9):
    return np.array([[[reflection, transmission], [transmission, 0]]] * 3)


def test_power_is_summed_over_what_leaves_for_one_port_fed():
    assert "passivity" in amiss([[0.8, 0], [0.8, 0]])
    assert "passivity" not in amiss([[0.8, 0.8], [0, 0]])


def test_a_sound_cell_has_its_checks_and_their_figures():
    checks = judge(HZ, line(), np.inf, 2).checks
    names = ["VSWR", "passivity", "connection", "reciprocity"]
    assert outcomes(checks) == dict.fromkeys(names, "passed")
    assert "loses 0.92 dB" in detail(checks, "connection")
    one_port = judge(HZ, line()[:, :1, :1], np.inf, None).checks
    assert list(outcomes(one_port)) == names[1:3] and "0.200" in detail(one_port, "connection")


@pytest.mark.parametrize(
    ("cutoff_hz", "ending"),
    [(3e7, "10 MHz to 30 MHz."), (2.5e7, "10 MHz to 20 MHz, and not above the first cutoff.")],
)
def test_a_pass_names_its_worst_match_and_its_band(cutoff_hz, ending):
    s = line(0.1)
    s[1, 0, 0] = 0.2
    claim, scope = judge(HZ, s, cutoff_hz, 2).reasons
    assert "1.50, at 20 MHz; the limit is 2." in claim
    assert scope.startswith("The VSWR was judged") and scope.endswith(ending)


def test_a_sweep_above_the_cutoff_is_told_where_that_is():
    assert "cutoff, 9.1 MHz;" in judge(HZ, line(), 9.14e6, 2).reasons[0]
