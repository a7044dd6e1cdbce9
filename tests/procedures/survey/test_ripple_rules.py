import numpy as np
import pytest

from labtem.procedures.survey.verdict import ripple_checks


@pytest.mark.parametrize(
    ("step_hz", "cutoff_hz", "length_m", "enough"),
    [
        (18e6, 134e6, 2, True),  # c/2L is 75 MHz
        (19e6, 134e6, 2, False),
        (37e6, np.inf, 0, True),
        (38e6, np.inf, 0, False),
        (10e6, 40e6, 2, True),
        (10e6, 39e6, 2, False),
    ],
)
def test_the_points_must_show_the_ripple(step_hz, cutoff_hz, length_m, enough):
    checks = ripple_checks(step_hz * np.arange(1, 17), cutoff_hz, length_m)
    assert [check.outcome for check in checks] == ([] if enough else ["not made"])
