"""Drivers joined to their twins without a link, in a cell that is fed with 1 W."""

from types import SimpleNamespace

import numpy as np
from pymeasure.adapters import Adapter

from labtem_drivers import DRIVERS
from labtem_sim import TWINS, Wiring, WorldSpec
from labtem_sim.transmit import Transmitter
from labtem_sim.world import Carrier, World
from support import DIRTY_SEEDS


class Direct(Adapter):
    def __init__(self, twin):
        super().__init__()
        self.twin, self.reply = twin, b""
        self.connection = SimpleNamespace(timeout=0, close=lambda: None)

    def _write(self, command):
        self.reply = self.twin.respond(command)

    def _read(self):
        reply, self.reply = self.reply, b""
        if not reply:
            raise TimeoutError
        return reply.decode("latin-1")


def joined(driver, role, frequency_hz=1e7, forward_dbm=30, **unit):
    """The coupler has 40 dB, and e0 is 9."""
    transmit = {"amplifier_ripple_db": 0, "probe_error_db": (0, 0, 0)}
    spec = WorldSpec(transmit=transmit | {"probe_slope_db_per_decade": 0}, instruments={role: unit})
    sensors = {("meter", "1"): "forward", ("meter", "2"): "reflected"}
    world = World(spec, Wiring({role: driver}, amplifier=True, sensors=sensors), {}, 0, 0)
    world.carriers["generator"] = Carrier(frequency_hz, forward_dbm - 40, on=True)
    twin = TWINS[driver](world, Transmitter(world), role)
    return DRIVERS[driver](Direct(twin), timeout_s=0.05), twin


def started(device):
    device.identify()
    stock = device.take_stock()
    device.prepare()
    return stock


def dirty_starts(device, twin):
    """Yields the stock of each."""
    for seed in DIRTY_SEEDS:
        twin.leave_dirty(np.random.default_rng(seed))
        yield started(device)
