import numpy as np

from labtem.procedures.phase_study.verdict import judge


def test_with_few_phases_only_the_vna_can_show_the_lock():
    study = np.array([0.0, 180.0]), np.full((2, 3), -50.0), 40
    assert judge(*study, None, 2).verdict == "inconclusive"
    with_vna = judge(*study, np.zeros(2), 2)
    assert with_vna.verdict == "pass" and "Only the VNA's phase" in with_vna.scope[0]
