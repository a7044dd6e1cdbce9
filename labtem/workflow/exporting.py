"""Writes a run's readings, results and files for other programs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from labtem.config.document import Document
from labtem.errors import InputError
from labtem.formats.writers import json_text, write_bytes, write_csv, write_text
from labtem.store.reading import KEY_COLUMNS
from labtem.store.run import Run
from labtem.workflow.outcome import Outcome
from labtem.workflow.outputs import write_results, write_table
from labtem.workflow.runs import outcome_of, stored_job

_RAW_HEADER = (
    "reading",
    *KEY_COLUMNS,
    "at",
    "superseded",
    "quantity",
    "frequency_hz",
    "value",
    "imaginary",
)


def export_run(folder: Path, out: Path | None) -> Outcome:
    with Run(folder) as run:
        job, target = stored_job(run), out or run.folder / "export"
        if (
            any((target / name).exists() for name in ("bench.toml", "sequence.toml"))
            and not (target / "raw.csv").exists()
        ):
            raise InputError(
                f"{target} holds a bench or sequence file of its own; choose another --out"
            )
        outcome = outcome_of(run, job)
        write_csv(target / "raw.csv", _RAW_HEADER, _raw_rows(run), outcome.mark)
        readings = [
            vars(r)
            | {"key": dict(zip(KEY_COLUMNS, r.key, strict=True)), "arrays": _split(r.arrays)}
            for r in run.readings()
        ]
        marks = {"simulated": outcome.simulated, "complete": outcome.complete}
        write_text(target / "raw.json", json_text(marks | {"readings": readings}))
        job.procedure.export(run, target, outcome.mark)
    if table := outcome.result.table():
        mark = outcome.mark
        if outcome.result.calibrations() and not outcome.sound:
            mark = f"{mark} FAILED".strip()  # it has the columns of a table that was withheld
        write_table(target / "result.csv", table, mark)
    write_results(outcome, target)
    for role, document in job.documents.items():
        _write_document(target, role, document)
    outcome.folder = target
    return outcome


def _split(arrays: dict[str, np.ndarray]) -> dict[str, object]:
    """JSON has no complex numbers."""
    return {
        name: {"real": v.real, "imaginary": v.imag} if np.iscomplexobj(v) else v
        for name, v in arrays.items()
    }


def _raw_rows(run: Run) -> Iterator[tuple[object, ...]]:
    for reading in run.readings():
        head = (reading.id, *reading.key, reading.at, "yes" if reading.superseded else "no")
        arrays = dict(reading.arrays)
        frequency = arrays.pop("frequency_hz", np.array([np.nan]))
        for name, values in arrays.items():
            for at, value in zip(
                np.resize(frequency, len(values)).tolist(), values.tolist(), strict=True
            ):
                yield (
                    *head,
                    name,
                    at,
                    value.real,
                    value.imag if isinstance(value, complex) else None,
                )


def _write_document(folder: Path, role: str, document: Document) -> None:
    """Tables get names of labtem's making, so that no stored name can lead out of the folder."""
    names = {
        name: f"tables/{role}-{number}-{Path(name.replace(chr(92), '/')).name}"
        for number, name in enumerate(document.attachments, 1)
    }
    for name, data in document.attachments.items():
        write_bytes(folder / names[name], data)
    write_text(folder / f"{role}.toml", document.rewritten(document.data(), names.__getitem__))
