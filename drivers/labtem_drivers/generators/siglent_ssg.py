"""Siglent SSG3000X generators."""

from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.link import setting
from labtem_drivers.roles import Capabilities


class SiglentSsg(ScpiGenerator):
    """Siglent SSG3000X. It takes the AM depth as a fraction."""

    capabilities = Capabilities(frequency_hz=(9e3, 3.2e9), level_dbm=(-110, 13))
    identity_pattern = r"Siglent.*SSG"
    presets = ("AM:STAT OFF",)
    frequency_hz = setting("FREQ", "Control the frequency in Hz.")
    level_dbm = setting("POW", "Control the level in dBm.")
    output = setting("OUTP", "Control the RF output: 1 is on.")
    am_commands = ("AM:SOUR INT", "AM:DEPT {depth:g}", "AM:FREQ {rate:g}", "AM:STAT ON", "MOD ON")
