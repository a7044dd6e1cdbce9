"""Rigol DSA800 analysers."""

from typing import ClassVar

from labtem_drivers.analysers.base import (
    ALL_DETECTORS,
    EMI_BANDWIDTHS_HZ,
    ONE_THREE_STEPS_HZ,
    ScpiAnalyser,
    ending_at,
)
from labtem_drivers.owned import Owned
from labtem_drivers.replies import status_bits
from labtem_drivers.roles import Capabilities
from labtem_drivers.scpi import setting

_SWEEPING_BIT = 1 << 3
_TOPS_HZ = {"DSA815": 1.5e9, "DSA832": 3.2e9, "DSA875": 7.5e9}


class RigolDsa800(ScpiAnalyser):
    """Rigol DSA800. Every model can do 601 points; the DSA815 may do no other number."""

    capabilities = Capabilities(
        frequency_hz=(9e3, 7.5e9),
        points=(601, 601),
        detectors=ALL_DETECTORS,
        rbw_hz=(*ONE_THREE_STEPS_HZ, *EMI_BANDWIDTHS_HZ),
        attenuation_db=30,
        preamplifier=True,
        cispr_rbw_hz=EMI_BANDWIDTHS_HZ,
        cispr_average=False,
    )
    identity_pattern = r"Rigol.*DSA8"
    presets = ("INIT:CONT OFF", "UNIT:POW DBM", "FORM:TRAC:DATA REAL,32", "FORM:BORD SWAP")
    after_preset = (
        Owned("unit", "UNIT:POW", "DBM"),
        Owned("reference offset", "DISP:WIN:TRAC:Y:RLEV:OFFS", "0"),
        Owned("frequency offset", "FREQ:OFFS", "0"),
        Owned("amplitude correction", "CORR:CSET:ALL:STAT", "OFF"),
        Owned("input impedance", "INP:IMP", "50"),
        Owned("preamplifier", "POW:GAIN", "OFF"),
        Owned("VBW coupling", "BAND:VID:AUTO", "ON"),
        Owned("trace mode", ":TRAC1:MODE", "WRIT"),
        Owned("trace maths", ":TRAC:MATH:STAT", "OFF"),
        Owned("trigger", "TRIG:SEQ:SOUR", "IMM"),
    )
    detector = setting("DET:FUNC", "Control the detector, in the maker's words.", cast=str)
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "VAV", "rms": "RMS"}
    filter_commands = ("BAND:EMIF:STAT OFF", "BAND:EMIF:STAT ON")
    reference_level_command = "DISP:WIN:TRAC:Y:RLEV"
    trace_query = "TRAC:DATA? TRACE1"
    highest_reference_dbm = 20
    option_hint = "; the EMI filter and quasi-peak need Rigol's EMI option"

    def model_capabilities(self, identity: str, options: str | None) -> Capabilities:
        top_hz = next((hz for model, hz in _TOPS_HZ.items() if model in identity), None)
        return ending_at(self.capabilities, top_hz)

    def sweep_once(self, expected_s: float) -> None:
        # Its *OPC? does not wait for the sweep.
        self.write("INIT")
        for _ in self.polls(expected_s, "the sweep"):
            if not status_bits(self.ask("STAT:OPER:COND?")) & _SWEEPING_BIT:
                return
