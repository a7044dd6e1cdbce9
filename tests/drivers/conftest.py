"""Drivers connected to their twins."""

from contextlib import ExitStack

import pytest

from labtem_drivers import DRIVERS
from labtem_sim import Simulator, Wiring, WorldSpec


@pytest.fixture
def connect(model):
    """Connects the driver of `model`, over a real link, to its twin in a role."""
    with ExitStack() as stack:

        def call(role, world=None, faults=None, timeout_s=5, **wiring):
            wired = Wiring({"generator": "rs-smb", role: model}, **wiring)
            simulator = stack.enter_context(Simulator(WorldSpec(**world or {}), wired, faults))
            device = DRIVERS[model](simulator.addresses[role], timeout_s=timeout_s)
            stack.callback(device.close)
            device.identify()
            device.take_stock()
            device.prepare()
            return device, simulator

        yield call


@pytest.fixture
def transmitting(connect):
    """Connects an instrument to a cell that is fed with 1 W at 10 MHz."""

    def call(role):
        world = {"transmit": {"amplifier_ripple_db": 0, "probe_error_db": (0, 0, 0)}}
        device, simulator = connect(
            role, world, amplifier=True, sensors={("meter", "1"): "forward"}
        )
        simulator.twins["generator"].dispatch("SOUR:FREQ:CW 1E7;SOUR:POW:POW -10;OUTP:STAT 1")
        return device

    return call
