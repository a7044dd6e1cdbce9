"""What to measure. A new procedure is a `Procedure`, a line here, and a page in the report."""

from importlib import import_module
from typing import Any

from labtem.config.document import Document
from labtem.config.fields import word
from labtem.config.sequence import DEFAULT_PROCEDURE
from labtem.errors import InputError
from labtem.procedures.precondition import Precondition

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


def procedure_name(sequence: Document) -> str:
    given = sequence.data().get("procedure", DEFAULT_PROCEDURE)
    try:
        return word(given, NAMES)
    except ValueError as error:
        raise InputError(f"{sequence.file.name}: procedure: {error}") from None


def preconditions() -> dict[str, Precondition]:
    return {"self-check": import_module(f"{__name__}.self_check.precondition").LastSelfCheck()}
