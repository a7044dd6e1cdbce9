"""Every field probe driver against its twin."""

import pytest
from pytest import approx

from labtem_drivers import field_probes

each_model = pytest.mark.parametrize("model", field_probes.DRIVERS)


@each_model
def test_a_probe_reads_three_axes(transmitting):
    assert transmitting("probe").field_v_m() == approx((0, 9, 0), abs=0.05)
