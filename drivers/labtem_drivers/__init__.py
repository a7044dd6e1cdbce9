"""PyMeasure drivers for a TEM-cell bench. None has been tried on hardware."""

from labtem_drivers import (
    amplifiers,
    analysers,
    field_probes,
    generators,
    heartbeats,
    multimeters,
    positioners,
    power_meters,
    switches,
    vnas,
)
from labtem_drivers import meters as meters
from labtem_drivers.analysers import ScpiAnalyser
from labtem_drivers.driver import Driver
from labtem_drivers.generators import ScpiGenerator
from labtem_drivers.owned import Owned
from labtem_drivers.positioners import PolledPositioner
from labtem_drivers.roles import (
    AxisError,
    Capabilities,
    DriverError,
    RatioSweep,
    SetupError,
    Stock,
    Sweep,
    Trace,
)
from labtem_drivers.scpi import ScpiDriver, setting
from labtem_drivers.vnas import ScpiVna

__all__ = [
    "DRIVERS",
    "AxisError",
    "Capabilities",
    "Driver",
    "DriverError",
    "Owned",
    "PolledPositioner",
    "RatioSweep",
    "ScpiAnalyser",
    "ScpiDriver",
    "ScpiGenerator",
    "ScpiVna",
    "SetupError",
    "Stock",
    "Sweep",
    "Trace",
    "setting",
]

DRIVERS: dict[str, type[Driver]] = {
    **analysers.DRIVERS,
    **vnas.DRIVERS,
    **generators.DRIVERS,
    **amplifiers.DRIVERS,
    **switches.DRIVERS,
    **positioners.DRIVERS,
    **power_meters.DRIVERS,
    **field_probes.DRIVERS,
    **multimeters.DRIVERS,
    **heartbeats.DRIVERS,
}
