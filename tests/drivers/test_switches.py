"""Every switch driver against its twin."""

import pytest

from labtem_drivers import DriverError, switches

each_model = pytest.mark.parametrize("model", switches.DRIVERS)


@each_model
def test_a_switch_confirms_its_poles(connect):
    device, simulator = connect("switch")
    device.route({"A": 1, "C": 1})
    assert simulator.world.poles == {"A": 1, "C": 1}
    with pytest.raises(DriverError, match="refused"):
        device.route({"H": 1})
