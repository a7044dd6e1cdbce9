"""What holds for every driver, whatever its role."""

import re

import pytest

from labtem_drivers import (
    DRIVERS,
)
from labtem_sim import TWINS


def test_every_driver_has_a_twin():
    assert DRIVERS.keys() == TWINS.keys()


@pytest.mark.parametrize("model", DRIVERS)
def test_any_device_is_known_by_its_identity_and_survives_reopening(connect):
    device, _ = connect("generator2")
    identity = device.identify()
    assert re.search(device.identity_pattern, identity, re.IGNORECASE)
    device.reopen()
    assert device.identify() == identity and device.round_trip()
