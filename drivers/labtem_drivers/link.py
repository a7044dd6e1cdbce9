"""The drivers' bases and helpers, under the module name by which labs' drivers import them."""

from labtem_drivers.driver import Driver
from labtem_drivers.replies import confirm, number
from labtem_drivers.roles import Capabilities, DriverError
from labtem_drivers.scpi import ScpiDriver, setting

__all__ = ["Capabilities", "Driver", "DriverError", "ScpiDriver", "confirm", "number", "setting"]
