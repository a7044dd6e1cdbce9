"""A simulated EUT's own signs of life."""

from labtem_sim.heartbeats.serial_heartbeat import SerialHeartbeat
from labtem_sim.twin import Twin

__all__ = ["TWINS", "SerialHeartbeat"]

TWINS: dict[str, type[Twin]] = {
    "serial-heartbeat": SerialHeartbeat,
}
