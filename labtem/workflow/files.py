"""Analyses files saved by hand, by the procedure that the sequence names."""

from collections.abc import Sequence
from pathlib import Path

from numpy.typing import ArrayLike

from labtem.config.document import Document
from labtem.errors import InputError
from labtem.formats.exports import Options
from labtem.procedures.registry import procedure_class, procedure_name
from labtem.procedures.requests import SavedFiles
from labtem.report.record import Origin
from labtem.store.run import FILE_NAME
from labtem.workflow.outcome import Outcome
from labtem.workflow.outputs import write_outputs


def analyse_files(
    files: Sequence[str | Path],
    *,
    scheme: str | None = None,
    e0: ArrayLike | None = None,
    sequence: str | Path | None = None,
    bench: str | Path | None = None,
    limit: str | Path | None = None,
    distance_m: float | None = None,
    tilt_deg: float | None = None,
    ambient: Sequence[str | Path] = (),
    frequency_unit: str | None = None,
    level_unit: str | None = None,
    trace: str | None = None,
    drive_dbm: float | None = None,
    out: str | Path | None = None,
    eut_size_m: Sequence[float] | None = None,
    field: str | None = None,
) -> Outcome:
    """One table, or one export a position; for a two-port scheme, its sum and then its difference.

    A table's levels are at the cell's port. Exports get the bench's path corrections. A limit in
    dBµV at the port needs no scheme and no e0.
    """
    if out and (Path(out) / FILE_NAME).exists():
        raise InputError(f"{out} holds a run; choose another --out")
    saved = SavedFiles(
        paths=_paths(files),
        ambient=_paths(ambient),
        reading=Options(frequency_unit, level_unit, trace, drive_dbm),
        sequence=Document.read(Path(sequence)) if sequence else Document.of_options(),
        bench=Path(bench) if bench else None,
        scheme=scheme,
        tilt_deg=tilt_deg,
        e0=e0,
        limit=limit,
        distance_m=distance_m,
        eut_size_m=eut_size_m,
        field=field,
    )
    found = procedure_class(procedure_name(saved.sequence)).analyse_files(saved)
    origin = Origin(files=tuple(path.name for path in saved.paths), paths=found.paths)
    outcome = Outcome(found.result, found.procedure, origin, None, found.simulated, found.complete)
    if out:
        write_outputs(outcome, Path(out))
    return outcome


def _paths(files: Sequence[str | Path] | Path) -> list[Path]:
    """One name is not a sequence of letters."""
    return [Path(files)] if isinstance(files, str | Path) else [Path(file) for file in files]
