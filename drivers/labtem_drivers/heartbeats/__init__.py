"""An EUT's own signs of life."""

from labtem_drivers.driver import Driver
from labtem_drivers.heartbeats.serial_heartbeat import SerialHeartbeat

__all__ = ["DRIVERS", "SerialHeartbeat"]

DRIVERS: dict[str, type[Driver]] = {
    "serial-heartbeat": SerialHeartbeat,
}
