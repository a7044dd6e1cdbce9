"""A sequence and a bench, read and validated."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.equipment import overdue, passive_pieces
from labtem.config.sequence import Sequence
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.precondition import Precondition
from labtem.procedures.registry import preconditions, procedure_class, procedure_name
from labtem.shipped import SEQUENCES
from labtem.store.facts import Facts


def beside(document: Document, name: str) -> Path:
    """A file beside a sequence, or else among the shipped ones."""
    own = (document.folder or Path()) / name
    return own if own.exists() or not (SEQUENCES / name).exists() else SEQUENCES / name


@dataclass
class Job:
    """`documents` has "sequence" and "bench", and for a simulation "world"."""

    name: str
    procedure: Procedure[Any, Any]
    documents: dict[str, Document]

    @property
    def sequence(self) -> Sequence:
        sequence: Sequence = self.procedure.sequence
        return sequence

    @property
    def bench(self) -> Bench:
        return self.procedure.bench

    @classmethod
    def load(
        cls, sequence: Document, bench: Document | None, data: dict[str, Any] | None = None
    ) -> Self:
        """With no bench, the sequence's simulated one. `data` stands in for the sequence's own."""
        name = procedure_name(sequence)
        kind = procedure_class(name)
        parsed = sequence.parse(kind.model, data)
        bench = bench or Document.read(
            beside(sequence, parsed.simulation.bench or kind.default_bench(parsed)),
            sequence.within,
        )
        return cls(name, kind(parsed, bench.parse(Bench)), {"sequence": sequence, "bench": bench})

    @classmethod
    def read(cls, sequence: Path, bench: Path | None) -> Self:
        return cls.load(Document.read(sequence), Document.read(bench) if bench else None)

    def read_world(self, world: Path | None) -> None:
        name = self.sequence.simulation.world or self.procedure.simulated_world
        sequence = self.documents["sequence"]
        self.documents["world"] = (
            Document.read(world)
            if world
            else Document.read(beside(sequence, name), sequence.within)
        )

    def overdue(self, roles: Collection[str], day: datetime.date) -> list[str]:
        """A sentence for each calibration that has lapsed, of all that such a run rests on."""
        instruments = [text for role, text in self.bench.overdue(day).items() if role in roles]
        pieces = passive_pieces(self.bench, self.procedure.corrected_paths(roles), roles)
        return list(dict.fromkeys([*instruments, *overdue(pieces, day)]))

    def preconditions(self) -> dict[str, Precondition]:
        """Those of the other procedures, by their names."""
        return {name: one for name, one in preconditions().items() if name != self.name}

    def admissions(self, bench_folder: Path, simulated: bool) -> list[Facts]:
        """Ask each precondition whether a new run may start."""
        installed = self.preconditions()
        for name in self.bench.binding_preconditions:
            if name != self.name and name not in installed:
                raise InputError(
                    f"bench '{self.bench.name}' may measure only after its {name}, but that "
                    "procedure is not installed"
                )
        return [one.admit(self.bench, bench_folder, simulated) for one in installed.values()]
