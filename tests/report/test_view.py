"""What a screen is sent of a long trace."""

import numpy as np
import pytest

from labtem.report.view import Trace


@pytest.mark.parametrize("zoom_hz", [(30e6, 1e9), (400e6, 700e6), (499e6, 501e6)])
def test_a_zoom_keeps_every_peak_in_few_points(zoom_hz):
    frequency_hz = np.linspace(30e6, 1e9, 100_001)
    level = np.random.default_rng(1).normal(size=len(frequency_hz))
    rows = np.arange(53, len(level), 1000)
    level[[*rows, 48_454]] = 20.0
    sent = Trace("", "main", frequency_hz, level).within(*zoom_hz)
    in_view_hz = [hz for hz in frequency_hz[level == 20] if zoom_hz[0] <= hz <= zoom_hz[1]]
    assert in_view_hz and sent["frequency_hz"][sent["level"] == 20] == pytest.approx(in_view_hz)
    assert len(sent["level"]) <= 3002
    assert sent["frequency_hz"][0] <= zoom_hz[0] and sent["frequency_hz"][-1] >= zoom_hz[1]


def test_a_marker_reads_the_top_beside_it_and_nothing_beyond_the_trace():
    level = np.zeros(100)
    level[50] = 7
    trace = Trace("", "main", 1e6 + 1e3 * np.arange(100), level)
    assert [trace.level_at(hz) for hz in (1.048e6, 1.047e6)] == [7, 0]
    assert np.isnan(trace.level_at(2e6))
