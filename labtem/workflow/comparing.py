"""Before and after: two results side by side. It gives no verdict."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from labtem.analysis import changes
from labtem.analysis.harmonics.families import Family, families_of
from labtem.analysis.spectrum import Spectrum
from labtem.config.sequence import DEFAULT_PROCEDURE
from labtem.errors import InputError
from labtem.formats.writers import json_text, write_text
from labtem.procedures.base import Procedure
from labtem.procedures.registry import procedure_class
from labtem.store.run import FILE_NAME
from labtem.units import Array
from labtem.workflow.runs import analyse_run
from labtem.workflow.spectrum_file import RESULT_NAME, read_json, read_spectrum, spectrum_of

PAGE_NAME = "compare.html"
_DOUBTS = ("overload", "misplaced")  # warnings about these bear on the levels themselves


@dataclass(frozen=True, eq=False)
class Side:
    """A or B. `doubts` are what its own analysis said against its levels."""

    name: str
    spectrum: Spectrum
    simulated: bool = False
    complete: bool = True
    doubts: tuple[str, ...] = ()

    @property
    def mark(self) -> str:
        return _mark(self.simulated, self.complete)

    @cached_property
    def families(self) -> list[Family]:
        return families_of(self.spectrum)


class Compared:
    """Public: `data`. The rest serves the pages."""

    def __init__(self, a: Side, b: Side) -> None:
        if a.spectrum.unit != b.spectrum.unit:
            raise InputError(
                f"{a.name} is in {a.spectrum.unit} and {b.name} in {b.spectrum.unit}, so one "
                "cannot be taken from the other"
            )
        self.a, self.b, self.sides = a, b, {"A": a, "B": b}
        self.lines = changes.line_changes(a.spectrum, b.spectrum)
        self.frequency_hz, self.change_db = changes.trace_change(a.spectrum, b.spectrum, self.lines)
        if not len(self.frequency_hz):
            raise InputError(f"{a.name} and {b.name} have no frequency in common")
        self.floor_changes = changes.floor_changes(a.spectrum, b.spectrum)
        self.simulated, self.complete = a.simulated or b.simulated, a.complete and b.complete
        self.mark = _mark(self.simulated, self.complete)

    @cached_property
    def differences(self) -> dict[str, tuple[str, str]]:
        """The conditions that both state, and that differ."""
        a, b = (
            side.spectrum.conditions | {"Instruments": "simulated" if side.simulated else "real"}
            for side in (self.a, self.b)
        )
        return {name: (a[name], b[name]) for name in a if name in b and a[name] != b[name]}

    @cached_property
    def warnings(self) -> list[str]:
        warnings = []
        if self.differences:
            told = (f"{name}: {a} in A, {b} in B." for name, (a, b) in self.differences.items())
            warnings.append(f"A and B were not measured alike. {' '.join(told)}")
        stated = self.a.spectrum.conditions | self.b.spectrum.conditions
        if not all("RBW" in side.spectrum.conditions for side in self.sides.values()):
            stated |= {"RBW": ""}
        if "Scheme" not in stated and "Position" not in stated:
            stated |= {"Scheme": "", "Bench": ""}
        for letter, side in self.sides.items():
            if unknown := [name for name in stated if name not in side.spectrum.conditions]:
                warnings.append(f"{letter} does not record: {', '.join(unknown)}.")
            if not side.complete:
                warnings.append(f"{letter} is incomplete; only what it measured is compared.")
            warnings += [f"In {letter}: {doubt}" for doubt in side.doubts]
        with_finals = [letter for letter, side in self.sides.items() if side.spectrum.finals]
        if len(with_finals) == 1:
            warnings.append(
                f"Only {with_finals[0]} has final readings, so prescan is compared with prescan."
            )
        return warnings

    @property
    def data(self) -> dict[str, Any]:
        """What --json prints, with NumPy arrays for its lists."""
        return {
            "version": 1,
            "frequency_hz": self.frequency_hz,
            "change_db": self.change_db,
            "unit": self.a.spectrum.unit,
            "lines": [asdict(line) for line in self.lines],
            "floor_changes": [asdict(change) for change in self.floor_changes],
            "differences": [
                {"name": name, "a": a, "b": b} for name, (a, b) in self.differences.items()
            ],
            **{
                letter.lower(): {
                    "name": side.name,
                    "simulated": side.simulated,
                    "complete": side.complete,
                    "harmonic_families": [asdict(family) for family in side.families],
                }
                for letter, side in self.sides.items()
            },
            "warnings": self.warnings,
            "simulated": self.simulated,
            "complete": self.complete,
        }


def compare(a: str | Path, b: str | Path, *, out: str | Path | None = None) -> Compared:
    """Each is a run, or a folder that `analyse --out` wrote. Neither is changed.

    With `out`, compare.html and compare.json are written there.
    """
    compared = Compared(read_side(Path(a)), read_side(Path(b)))
    if out:
        from labtem.report.html import write_page
        from labtem.workflow.compare_page import compare_page

        write_text(Path(out) / "compare.json", json_text(compared.data))
        write_page(Path(out) / PAGE_NAME, compare_page(compared))
    return compared


def read_side(given: Path) -> Side:
    if not given.exists():
        raise InputError(f"{given} does not exist")
    folder = given.parent if given.name in (FILE_NAME, RESULT_NAME) else given
    if (folder / FILE_NAME).exists():
        outcome = analyse_run(folder)
        if not (spectrum := spectrum_of(outcome)):
            why = f"it is a run of '{outcome.procedure.title}'"
            if not outcome.complete and type(outcome.procedure).spectrum is not Procedure.spectrum:
                why = "it is incomplete, and `labtem resume` finishes it"
            raise InputError(f"{folder} has no spectrum to compare: {why}")
        doubts = _doubts(outcome.warnings, outcome.reasons)
        return Side(str(folder), spectrum, outcome.simulated, outcome.complete, doubts)
    if not (folder / RESULT_NAME).is_file():
        raise InputError(f"{given} is neither a run nor a folder that `labtem analyse --out` wrote")
    saved = read_json(folder / RESULT_NAME)
    try:
        spectrum = read_spectrum(folder) or procedure_class(DEFAULT_PROCEDURE).spectrum_in(saved)
        doubts = _doubts(saved.get("warnings", []), saved.get("reasons", []))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, AttributeError):
        spectrum = None
    if not (spectrum and _is_whole(spectrum)):
        raise InputError(f"{folder / RESULT_NAME} holds no spectrum to compare")
    simulated, complete = bool(saved.get("simulated")), bool(saved.get("complete", True))
    return Side(str(folder), spectrum, simulated, complete, doubts)


def _is_whole(spectrum: Spectrum) -> bool:
    frequency_hz = spectrum.frequency_hz
    traces: list[Array | None] = [spectrum.level_db, spectrum.ambient_db, spectrum.limit_db]
    alike = all(trace is None or trace.shape == frequency_hz.shape for trace in traces)
    return alike and frequency_hz.ndim == 1 and bool((np.diff(frequency_hz, prepend=0) > 0).all())


def _doubts(warnings: list[str], reasons: list[str]) -> tuple[str, ...]:
    said = dict.fromkeys([*reasons, *warnings])
    return tuple(text for text in said if any(word in text.lower() for word in _DOUBTS))


def _mark(simulated: bool, complete: bool) -> str:
    return " ".join(["SIMULATED"] * simulated + ["INCOMPLETE"] * (not complete))
