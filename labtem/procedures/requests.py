"""What a command asks of a procedure, besides its sequence and bench."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from labtem.config.document import Document

if TYPE_CHECKING:
    from labtem.formats.exports import Options


@dataclass(frozen=True, kw_only=True)
class SavedFiles:
    """What `labtem analyse FILE...` was given. The last five outrank the sequence and bench."""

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
