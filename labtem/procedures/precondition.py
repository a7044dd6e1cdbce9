"""A procedure's say in the runs of all the others."""

from dataclasses import dataclass
from pathlib import Path

from labtem.config.bench import Bench
from labtem.report.model import Page
from labtem.store.facts import Facts
from labtem.store.run import Run


@dataclass(frozen=True)
class Remark:
    """A row of the report's record, and a warning if there is cause for one."""

    heading: str
    text: str
    warning: str | None = None


class Precondition:
    """Every run loads these, so they should import little."""

    def admit(self, bench: Bench, bench_folder: Path, simulated: bool) -> Facts:
        """What the new run should keep. Raises `BenchFault` to bar it."""
        raise NotImplementedError

    def remark(self, run: Run) -> Remark:
        """What the report says of it, from nothing but the stored run."""
        raise NotImplementedError

    def records(self, bench: Bench | None, bench_folder: Path) -> list[Path]:
        """The files and folders in which it keeps what it knows of a bench. They need not exist."""
        return []

    def overview(self, bench: Bench | None, bench_folder: Path) -> Page | None:
        """How the bench has been doing, if anything is on record. The verdict is the latest."""
        return None
