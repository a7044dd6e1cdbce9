"""What to measure. A new procedure is a `Procedure`, a line here, and a page in the report."""

from importlib import import_module
from typing import Any

_CLASSES = {
    "emission": "emission.procedure.Emission",
    "self-check": "self_check.procedure.SelfCheck",
    "survey": "survey.procedure.Survey",
    "transitions": "transitions.procedure.Transitions",
    "probe-calibration": "probe_calibration.procedure.ProbeCalibration",
    "field-verification": "field_verification.procedure.FieldVerification",
    "immunity": "immunity.procedure.Immunity",
    "phase-study": "phase_study.procedure.PhaseStudy",
}
NAMES = tuple(_CLASSES)


def procedure_class(name: str) -> Any:
    """Imported on demand, so that analysing files loads no instrument library."""
    module, _, attribute = _CLASSES[name].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), attribute)
