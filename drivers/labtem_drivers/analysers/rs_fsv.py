"""R&S FSV, FPL and ESR analysers."""

from typing import ClassVar

from labtem_drivers.analysers.base import ALL_DETECTORS, ScpiAnalyser
from labtem_drivers.link import setting
from labtem_drivers.roles import Capabilities


class RohdeSchwarzFsv(ScpiAnalyser):
    """R&S FSV, FPL and ESR, in spectrum mode."""

    capabilities = Capabilities(
        frequency_hz=(10, 44e9),
        points=(101, 32001),
        detectors=ALL_DETECTORS,
        attenuation_db=45,
        reports_overload=True,
    )
    identity_pattern = r"Rohde.*(FSV|FPL|ESR)"
    presets = ("INST SAN", "INIT:CONT OFF", "CALC:UNIT:POW DBM", "FORM REAL,32", "FORM:BORD SWAP")
    detector = setting("DET", "Control the detector, in the maker's words.", cast=str)
    attenuation_db = setting("INP:ATT", "Control the input attenuation in dB.")
    detector_words: ClassVar = {"peak": "POS", "quasi-peak": "QPE", "average": "AVER", "rms": "RMS"}
    filter_commands = ("BAND:TYPE NORM", "BAND:TYPE PULS")
    overload_status = ("STAT:QUES:POW:COND?", 0b101)
