"""What a command asks of a procedure, besides its sequence and bench."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from labtem.config.document import Document
from labtem.store.facts import Facts

if TYPE_CHECKING:
    from labtem.formats.exports import Options


@dataclass(frozen=True, kw_only=True)
class SavedFiles:
    """What `labtem analyse FILE...` was given. Those from `scheme` on outrank the files."""

    paths: list[Path]
    ambient: list[Path]
    reading: "Options"
    sequence: Document
    bench: Path | None
    scheme: str | None
    tilt_deg: float | None
    e0: ArrayLike | None
    limit: str | Path | None
    distance_m: float | None
    eut_size_m: Sequence[float] | None = None
    field: str | None = None


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The flags of `labtem run` that only a procedure with a history can use."""

    history: Path | None
    baseline: bool
    by: str | None
    reason: str | None
    bench_folder: Path


@dataclass(frozen=True)
class RunSetup:
    """What a procedure wants of a new run."""

    facts: tuple[Facts, ...] = ()
    runs_folder: Path = Path("runs")  # where the run goes if --out does not say
    simulated_night: int = 0  # how many nights a simulated bench has aged
