"""Reads a readings table, or traces saved from an analyser."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from labtem.analysis.readings import Readings, Stage
from labtem.analysis.schemes import HYBRID, Scheme, get_scheme
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.limit import NamedLimit
from labtem.config.overrides import with_e0, with_eut_size, with_judged_field
from labtem.config.paths import SignalPath
from labtem.errors import InputError
from labtem.formats.exports import Options, Trace, read_export, touchstone_trace
from labtem.formats.grids import ambient_on, stack_traces, within
from labtem.formats.marks import marks_in, marks_of
from labtem.formats.readings_table import is_readings_table, read_readings
from labtem.formats.remarks import Remarks, remarks_in
from labtem.formats.settings import Settings
from labtem.formats.sheet import Sheet
from labtem.formats.table_settings import table_settings
from labtem.formats.text import File
from labtem.formats.touchstone import is_touchstone
from labtem.procedures.emission.sequence import EmissionSequence, with_choices
from labtem.procedures.requests import SavedFiles
from labtem.units import Array, where


@dataclass(frozen=True)
class SavedReadings:
    """`marks` has SIMULATED or INCOMPLETE where any of the files says so.

    Exports have `traces`, one a position and channel. A table has `row_groups`: the stage,
    frequencies and settings of the rows that were taken alike.
    """

    stages: dict[str, Stage]
    notes: list[str]
    marks: frozenset[str]
    traces: list[Trace] = field(default_factory=list)
    row_groups: list[tuple[str, Array, Settings]] = field(default_factory=list)
    table_remarks: Remarks = field(default_factory=Remarks)


def read_saved(saved: SavedFiles, scheme: Scheme, bench: Bench) -> SavedReadings:
    """One table, whose levels are at the port; or exports, which get the path's corrections."""
    if table := readings_table(saved.paths):
        if saved.ambient:
            raise InputError("--ambient is for exports; a table has a `stage` column for that")
        marks = marks_in("\n".join(table.lines))
        stages = read_readings(table, scheme)
        remarks = replace(remarks_in(table, table.find("")), applied=())
        notes = list(remarks.notes(table.file.name))
        return SavedReadings(stages, notes, marks, [], table_settings(table), remarks)
    _check_count(saved.paths, saved.ambient, scheme)
    _check_order(saved.paths)
    return _exports(saved, scheme, bench)


def readings_table(paths: list[Path]) -> Sheet | None:
    if len(paths) != 1 or is_touchstone(file := File.read(paths[0])):
        return None
    sheet = Sheet(file)
    return sheet if is_readings_table(sheet) else None


def is_for_the_port(saved: SavedFiles) -> bool:
    """With neither a sequence nor a scheme, only a limit at the port can be meant."""
    if saved.scheme or saved.sequence.data():
        return False
    if saved.limit is not None:
        named = with_choices(saved.sequence, saved.limit, None)["limit"]
        if saved.sequence.parse(NamedLimit, named).limit.at_port:
            return True
    raise InputError(
        "give --scheme, such as iec-3, or a --sequence that names one. To judge the voltage at "
        "the port instead, give a --limit table in dBµV"
    )


def sequence_for(saved: SavedFiles) -> EmissionSequence:
    data = with_choices(saved.sequence, saved.limit, saved.distance_m)
    data = with_judged_field(with_eut_size(data, saved.eut_size_m), saved.field)
    if saved.scheme:
        data["scheme"] = get_scheme(saved.scheme).name
    if saved.tilt_deg is not None:
        data["tilt"] = f"{saved.tilt_deg:.9e}"
    return saved.sequence.parse(EmissionSequence, data)


def bench_for(saved: SavedFiles, scheme: Scheme, document: Document) -> Bench:
    if saved.bench:
        return document.parse(Bench, with_e0(document.data(), saved.e0))
    if saved.e0 is None:
        raise InputError("give the cell's --e0 in √Ω/m, or a --bench that has it")
    data = {"name": "not given", "cell": {"kind": "tem" if scheme.channels == HYBRID else "gtem"}}
    return document.parse(Bench, with_e0(data, saved.e0))


def _check_count(paths: list[Path], ambient: list[Path], scheme: Scheme) -> None:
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


def _exports(saved: SavedFiles, scheme: Scheme, bench: Bench) -> SavedReadings:
    paths = dict.fromkeys([*saved.paths, *saved.ambient])
    read = {path: _trace(path, saved.reading) for path in paths}
    traces = [read[path][0] for path in saved.paths]
    scan, notes = stack_traces(traces, scheme.channels)
    stages = {"scan": scan}
    if len({path.resolve() for path in saved.paths}) < len(saved.paths):
        notes.append("One file stands for several positions.")
    if ambients := [read[path][0] for path in saved.ambient]:
        grid = scan.readings.frequency_hz
        stages["ambient"] = ambient_on(grid, ambients, scheme.channels)
        notes += [note for trace in ambients for note in _ambient_notes(trace, traces[0], grid)]
    notes += refer_to_port(stages, bench)
    marks = frozenset[str]().union(*(own for _, own in read.values()))
    return SavedReadings(stages, notes, marks, traces)


def _ambient_notes(ambient: Trace, position: Trace, grid: Array) -> list[str]:
    notes = list(ambient.notes)
    if (beyond := ~within(grid, ambient.frequency_hz[0], ambient.frequency_hz[-1])).any():
        notes.append(
            f"The ambient does not reach {where(grid, beyond)}, so noise cannot be told from "
            "emissions there."
        )
    if (ambient.rbw_hz, ambient.detector) != (position.rbw_hz, position.detector):
        notes.append("The ambient states another RBW or detector, so its noise is not the scan's.")
    return notes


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


def _trace(path: Path, options: Options) -> tuple[Trace, frozenset[str]]:
    """With the file's marks."""
    file = File.read(path)
    if is_touchstone(file):
        return touchstone_trace(file, options), marks_of(file)
    if is_readings_table(sheet := Sheet(file)):
        raise InputError(f"{path} is a readings table, which holds all positions; give it alone")
    marks = marks_in("\n".join(sheet.lines))
    return read_export(sheet, options), marks


def paths_of(stages: dict[str, Stage], bench: Bench) -> list[SignalPath]:
    """Those that exports came through, if the bench has any."""
    scan = stages["scan"].readings
    receiver = "analyser" if scan.phase_deg is None else "vna"
    return [bench.path(channel, receiver) for channel in scan.channels] if bench.paths else []


def refer_to_port(stages: dict[str, Stage], bench: Bench) -> list[str]:
    """Takes the path out of each stage, in place, and returns what is to be said of that."""
    scan = stages["scan"].readings
    if not bench.paths:
        hybrid = ", with the hybrid's 3.01 dB already added back" if scan.channels == HYBRID else ""
        return [
            f"Levels are taken to be at the cell's port{hybrid}; --bench corrects for the path."
        ]
    paths = paths_of(stages, bench)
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
