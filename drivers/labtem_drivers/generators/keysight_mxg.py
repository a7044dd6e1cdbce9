"""Keysight MXG and EXG generators."""

from labtem_drivers.generators.base import ScpiGenerator
from labtem_drivers.roles import Capabilities


class KeysightMxg(ScpiGenerator):
    """Keysight MXG and EXG. Modulation has a master switch of its own."""

    capabilities = Capabilities(frequency_hz=(9e3, 40e9), level_dbm=(-110, 23), phase_offset=True)
    identity_pattern = r"(Keysight|Agilent).*N51[78]"
    presets = ("UNIT:POW DBM", "SOUR:FREQ:MODE CW", "AM:STAT OFF", "OUTP:MOD:STAT 0")
    am_commands = (
        "AM:SOUR INT",
        "AM:DEPT {percent:g}PCT",
        "AM:INT:FREQ {rate:g}",
        "AM:STAT 1",
        "OUTP:MOD:STAT 1",
    )
