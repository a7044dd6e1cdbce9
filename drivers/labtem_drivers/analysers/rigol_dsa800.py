"""Rigol DSA800 analysers."""

from typing import ClassVar

from labtem_drivers.analysers.base import (
    ALL_DETECTORS,
    EMI_BANDWIDTHS_HZ,
    ONE_THREE_STEPS_HZ,
    ScpiAnalyser,
)
from labtem_drivers.link import setting, status_bits
from labtem_drivers.roles import Capabilities

_SWEEPING_BIT = 1 << 3


class RigolDsa800(ScpiAnalyser):
    """Rigol DSA800. Every model can do 601 points; the DSA815 may do no other number."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 7.5e9),
        points=(601, 601),
        detectors=ALL_DETECTORS,
        rbw_hz=(*ONE_THREE_STEPS_HZ, *EMI_BANDWIDTHS_HZ),
        attenuation_db=30,
    )
    identity_pattern = r"Rigol.*DSA8"
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM:TRAC:DATA REAL,32", "FORM:BORD SWAP")
    detector = setting("DET:FUNC", "Control the detector, in the maker's words.", cast=str)
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "VAV", "rms": "RMS"}
    filter_commands = ("BAND:EMIF:STAT OFF", "BAND:EMIF:STAT ON")
    reference_level_command = "DISP:WIN:TRAC:Y:RLEV"
    trace_query = "TRAC:DATA? TRACE1"

    def sweep_once(self, expected_s: float) -> None:
        # Its *OPC? does not wait for the sweep.
        self.write("INIT")
        for _ in self.polls(expected_s, "the sweep"):
            if not status_bits(self.ask("STAT:OPER:COND?")) & _SWEEPING_BIT:
                return
