"""Pure analysis: arrays in, frozen results out, vectorised over frequency."""

from labtem.analysis.diagnosis import Diagnosis, diagnose
from labtem.analysis.emission import Emission, analyse_emission
from labtem.analysis.facilities import cell_gain, equivalent_level_dbm, expected_directivity
from labtem.analysis.readings import Readings
from labtem.analysis.rotations import orientation
from labtem.analysis.schemes import Scheme, get_scheme
from labtem.analysis.site import Site

__all__ = [
    "Diagnosis",
    "Emission",
    "Readings",
    "Scheme",
    "Site",
    "analyse_emission",
    "cell_gain",
    "diagnose",
    "equivalent_level_dbm",
    "expected_directivity",
    "get_scheme",
    "orientation",
]
