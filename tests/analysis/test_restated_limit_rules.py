import numpy as np
import pytest

from labtem.analysis.limits import Limit, Segment

AT_10_M = Segment(30e6, 230e6, 30, 30, 10)


@pytest.mark.parametrize(
    ("start_hz", "level", "distances_m"),
    [
        (87e6, 37.5, [10]),
        (87e6, 37.4, [10, 3]),
        (87e6, 43.4, [10]),
        (87e6, 43.5, [10, 3]),
        (30e6, 20, [10]),
    ],
)
def test_a_row_at_another_distance_gives_way_only_to_the_same_limit(start_hz, level, distances_m):
    # 30 dBµV/m at 10 m is 40.46 at 3 m.
    limit = Limit("", (AT_10_M, Segment(start_hz, 230e6, level, level, 3)))
    assert [line.distance_m for line in limit.lines(np.array([100e6]))] == distances_m
