"""Analyses a readings table, or traces saved from an analyser."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis.readings import Readings, Stage
from labtem.analysis.schemes import HYBRID, Scheme, get_scheme
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.overrides import with_e0
from labtem.errors import InputError
from labtem.formats.exports import Options, Trace, read_export, touchstone_trace
from labtem.formats.grids import stack_traces
from labtem.formats.readings_table import is_readings_table, marks, read_readings
from labtem.formats.sheet import Sheet
from labtem.formats.text import File
from labtem.formats.touchstone import is_touchstone
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.procedure import Emission
from labtem.procedures.emission.sequence import EmissionSequence, with_choices
from labtem.report.record import Origin
from labtem.store.run import FILE_NAME
from labtem.workflow.job import procedure_name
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
) -> Outcome:
    """One table, or one export a position; for a two-port scheme, its sum and then its difference.

    A table's levels are at the cell's port. Exports get the bench's path corrections.
    """
    if out and (Path(out) / FILE_NAME).exists():
        raise InputError(f"{out} holds a run; choose another --out")
    wanted = _sequence(sequence, scheme, tilt_deg, limit, distance_m)
    known = _bench(bench, e0, wanted.the_scheme)
    paths, mark = [Path(file) for file in files], ""
    if (
        len(paths) == 1
        and not is_touchstone(only := File.read(paths[0]))
        and is_readings_table(sheet := Sheet(only))
    ):
        if ambient:
            raise InputError("--ambient is for exports; a table has a `stage` column for that")
        stages, mark = read_readings(sheet, wanted.the_scheme), marks(sheet)
        notes: list[str] = []
    else:
        options = Options(frequency_unit, level_unit, trace, drive_dbm)
        stages, notes = _exports(paths, [*map(Path, ambient)], wanted.the_scheme, options)
        notes += _refer_to_port(stages, known)
    result = analyse(stages, wanted, known, live=False, notes=notes)
    origin = Origin(files=tuple(path.name for path in paths))
    outcome = Outcome(
        result, Emission(wanted, known), origin, None, "SIMULATED" in mark, "INCOMPLETE" not in mark
    )
    if out:
        write_outputs(outcome, Path(out))
    return outcome


def _sequence(
    path: str | Path | None, scheme: str | None, tilt_deg: float | None,
    limit: str | Path | None, distance_m: float | None,
) -> EmissionSequence:  # fmt: skip
    if not (path or scheme):
        raise InputError("give --scheme, such as iec-3, or a --sequence that names one")
    document = Document.read(Path(path)) if path else Document(File("the options", b""), Path())
    if procedure_name(document) != "emission":
        raise InputError(f"{path} is no emission sequence")
    data = with_choices(document, limit, distance_m)
    if scheme:
        data["scheme"] = get_scheme(scheme).name
    if tilt_deg is not None:
        data["tilt"] = f"{tilt_deg:.9e}"
    return document.parse(EmissionSequence, data)


def _bench(path: str | Path | None, e0: ArrayLike | None, scheme: Scheme) -> Bench:
    if path is None and e0 is None:
        raise InputError("give the cell's --e0 in √Ω/m, or a --bench that has it")
    document = Document.read(Path(path)) if path else Document(File("the options", b""))
    kind = "tem" if scheme.channels == HYBRID else "gtem"
    data = document.data() if path else {"name": "not given", "cell": {"kind": kind}}
    return document.parse(Bench, with_e0(data, e0))


def _exports(
    paths: list[Path], ambient: list[Path], scheme: Scheme, options: Options
) -> tuple[dict[str, Stage], list[str]]:
    per_position = len(scheme.channels)
    if len(paths) != (needed := len(scheme) * per_position):
        each = "sum and then difference for each position" if per_position > 1 else "one a position"
        given = (
            f"{paths[0]} has no column `position`"
            if len(paths) == 1
            else f"{len(paths)} were given"
        )
        raise InputError(
            f"{scheme.name} needs one readings table, or {needed} exports ({each}); {given}"
        )
    if len(ambient) not in (0, per_position):
        raise InputError(f"{scheme.name} needs {per_position} --ambient exports, or none")
    _check_order(paths)
    stage, notes = stack_traces(
        [_trace(path, options) for path in paths + ambient], scheme.channels
    )
    if len({path.resolve() for path in paths}) < len(paths):
        notes.append("One file stands for several positions.")
    found = stage.readings

    def part(positions: slice) -> Stage:
        phase = None if found.phase_deg is None else found.phase_deg[:, positions]
        return replace(
            stage, readings=replace(found, level_dbm=found.level_dbm[:, positions], phase_deg=phase)
        )

    return {"scan": part(slice(len(scheme)))} | (
        {"ambient": part(slice(-1, None))} if ambient else {}
    ), notes


def _check_order(paths: list[Path]) -> None:
    """A shell's * puts 10 before 2."""
    names = [path.name for path in paths]
    parts = [re.fullmatch(r"(.*?)(\d+)(\D*(?:\.s\dp)?)", name) for name in names]
    if all(parts) and len({part[1] for part in parts if part}) == 1:
        numbers = [int(part[2]) for part in parts if part]
        by_text = sorted(numbers, key=str), sorted(numbers, key=lambda n: f"{n}~")
        if numbers in by_text and numbers != sorted(numbers):
            raise InputError(
                f"the files are in alphabetical order ({', '.join(names[:3])}, …), which is not "
                "that of their numbers; list them by position, or number them 01, 02, …"
            )


def _trace(path: Path, options: Options) -> Trace:
    file = File.read(path)
    if is_touchstone(file):
        return touchstone_trace(file, options)
    if is_readings_table(sheet := Sheet(file)):
        raise InputError(f"{path} is a readings table, which holds all positions; give it alone")
    return read_export(sheet, options)


def _refer_to_port(stages: dict[str, Stage], bench: Bench) -> list[str]:
    scan = stages["scan"].readings
    if not bench.paths:
        hybrid = ", with the hybrid's 3.01 dB already added back" * (scan.channels == HYBRID)
        return [
            f"Levels are taken to be at the cell's port{hybrid}; --bench corrects for the path."
        ]
    receiver = "analyser" if scan.phase_deg is None else "vna"
    paths = [bench.path(channel, receiver) for channel in scan.channels]
    gain_db, phase_deg = np.stack([path.response(scan.frequency_hz) for path in paths], axis=-1)[
        :, :, None
    ]
    for name, stage in stages.items():
        old = stage.readings
        phase = None if old.phase_deg is None else old.phase_deg - phase_deg
        stages[name] = replace(
            stage, readings=Readings(old.frequency_hz, old.level_dbm - gain_db, phase, old.channels)
        )
    return [warning for path in paths for warning in path.warnings(scan.frequency_hz)]
