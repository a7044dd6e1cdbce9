"""PyMeasure drivers for a TEM-cell bench. None has been tried on hardware."""

from labtem_drivers import analysers, generators, meters, positioners, switches, vnas
from labtem_drivers.analysers import ScpiAnalyser
from labtem_drivers.generators import ScpiGenerator
from labtem_drivers.link import Driver, ScpiDriver, setting
from labtem_drivers.positioners import PolledPositioner
from labtem_drivers.roles import AxisError, Capabilities, DriverError, RatioSweep, Sweep, Trace
from labtem_drivers.vnas import ScpiVna

__all__ = [
    "DRIVERS", "AxisError", "Capabilities", "Driver", "DriverError", "PolledPositioner",
    "RatioSweep", "ScpiAnalyser", "ScpiDriver", "ScpiGenerator", "ScpiVna", "Sweep", "Trace",
    "setting",
]  # fmt: skip

DRIVERS: dict[str, type[Driver]] = {
    "keysight-x": analysers.KeysightXSeries,
    "rs-fsv": analysers.RohdeSchwarzFsv,
    "rigol-dsa800": analysers.RigolDsa800,
    "siglent-ssa3000x": analysers.SiglentSsa3000x,
    "tinysa": analysers.TinySa,
    "keysight-pna": vnas.KeysightPna,
    "rs-znb": vnas.RohdeSchwarzZnb,
    "copper-mountain": vnas.CopperMountain,
    "rs-smb": generators.RohdeSchwarzSmb,
    "keysight-mxg": generators.KeysightMxg,
    "siglent-ssg": generators.SiglentSsg,
    "minicircuits-rc": switches.MiniCircuitsRcSpdt,
    "grbl": positioners.Grbl,
    "ets-2090": positioners.Ets2090,
    "ets-emcenter": positioners.EtsEmCenter,
    "innco-co3000": positioners.InncoCo3000,
    "maturo-ncd": positioners.MaturoNcd,
    "keysight-e4419": meters.KeysightE4419,
    "rs-nrp": meters.RohdeSchwarzNrp,
    "ets-hi6000": meters.EtsHi6000,
    "scpi-multimeter": meters.ScpiMultimeter,
}
