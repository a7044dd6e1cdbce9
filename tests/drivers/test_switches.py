"""Every switch driver against its twin."""

import pytest

from labtem_drivers import DriverError, switches
from meter_support import dirty_starts, joined

each_model = pytest.mark.parametrize("model", switches.DRIVERS)


@each_model
def test_a_switch_confirms_its_poles(connect):
    device, simulator = connect("switch")
    device.route({"A": 1, "C": 1})
    assert simulator.world.poles == {"A": 1, "C": 1}
    with pytest.raises(DriverError, match="refused"):
        device.route({"H": 1})


@each_model
def test_dirty_starts_are_stored_and_give_the_route_asked_for(model):
    switch, twin = joined(model, "switch", model="RC-2SPDT-A18")
    for stock in dirty_starts(switch, twin):
        assert stock.state == {f"pole {pole}": str(twin.world.poles[pole]) for pole in "AB"}
        switch.route({"A": 0, "B": 1})
        assert twin.world.poles == {"A": 0, "B": 1}
    assert stock.capabilities.channels == ("A", "B")
