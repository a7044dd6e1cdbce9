"""Siglent SSA3000X analysers."""

from typing import ClassVar

from labtem_drivers.analysers.base import (
    EMI_BANDWIDTHS_HZ,
    ONE_THREE_STEPS_HZ,
    ScpiAnalyser,
)
from labtem_drivers.link import setting
from labtem_drivers.roles import Capabilities


class SiglentSsa3000x(ScpiAnalyser):
    """Siglent SSA3000X. It may have no error queue, so the read-back is the only check."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 3.2e9),
        points=(751, 751),
        detectors=("peak", "quasi-peak", "average"),
        rbw_hz=(*ONE_THREE_STEPS_HZ, *EMI_BANDWIDTHS_HZ),
        attenuation_db=50,
    )
    identity_pattern = r"Siglent.*SSA3"
    error_query = None
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM REAL")
    rbw_hz = setting("BWID", "Control the resolution bandwidth in Hz.")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QUAS", "average": "AVER"}
    filter_commands = ("FILT:TYPE GAUSS", "FILT:TYPE EMI")
    trace_query = "TRAC:DATA? 1"
