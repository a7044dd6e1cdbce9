"""Saved traces, judged at the port: one an orientation, and one alone will do."""

from labtem.analysis.verdict import Check
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.overrides import with_eut_size, with_judged_field
from labtem.errors import InputError
from labtem.procedures.emission.port.sequence import PortSequence
from labtem.procedures.emission.saved_files import readings_table
from labtem.procedures.emission.sequence import with_choices
from labtem.procedures.requests import SavedFiles

_NO_BENCH = {"name": "not given", "cell": {"kind": "tem"}}


def sequence_for(saved: SavedFiles) -> tuple[PortSequence, list[Check]]:
    """With an orientation for each trace, and a check if the sequence's file asks for more."""
    flags = {"--scheme": saved.scheme, "--tilt": saved.tilt_deg, "--distance": saved.distance_m}
    if given := [flag for flag, value in flags.items() if value is not None]:
        raise InputError(f"{given[0]} is for a field at a test site, not a level at the port")
    data = with_choices(saved.sequence, saved.limit, None)
    data = with_judged_field(with_eut_size(data, saved.eut_size_m), saved.field)
    sequence = saved.sequence.parse(PortSequence, data)
    asked, count = len(sequence.orientations), len(saved.paths)
    if count == asked or readings_table(saved.paths):
        return sequence, []
    checks = []
    if count < asked and saved.sequence.data():
        detail = (
            f"The traces are of only {count} of the sequence's {asked} orientations. Give one of "
            "each, or judge what there is with --limit and no --sequence."
        )
        checks.append(Check.not_made("orientations", detail))
    angles_deg = (*sequence.orientations, *(90.0 * turn for turn in range(asked, count)))[:count]
    return sequence.model_copy(update={"orientations": angles_deg}), checks


def bench_for(saved: SavedFiles, document: Document) -> Bench:
    return document.parse(Bench, None if saved.bench else _NO_BENCH)
