"""R&S SMB generators."""

from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.link import setting
from labtem_drivers.roles import Capabilities


class RohdeSchwarzSmb(ScpiGenerator):
    """R&S SMB100A and SMB100B."""

    capabilities = Capabilities(frequency_hz=(9e3, 40e9), level_dbm=(-120, 25), phase_offset=True)
    identity_pattern = r"Rohde.*SMB"
    presets = ("UNIT:POW DBM", "SOUR:FREQ:MODE CW", "AM:STAT OFF")
    frequency_hz = setting("SOUR:FREQ:CW", "Control the frequency in Hz.")
    level_dbm = setting("SOUR:POW:POW", "Control the level in dBm.")
    am_commands = ("AM:SOUR INT", "AM:DEPT {percent:g}", "LFO1:FREQ {rate:g}", "AM:STAT ON")
