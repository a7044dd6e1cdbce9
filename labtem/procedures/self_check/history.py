"""The self-check history: an index of the nights, which their run folders can rebuild."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic_core import from_json

from labtem.config.bench import Bench
from labtem.errors import InputError, NewerFormat
from labtem.formats.writers import json_text
from labtem.store.database import connect, creating, now, reporting

FILE_NAME = "history.sqlite"
FORMAT_VERSION = 1
DEFAULT_FOLDER = Path("self-check-history")
_APPLICATION = 0x4C54_4853
_SCHEMA = """
CREATE TABLE nights (
    id TEXT PRIMARY KEY, at TEXT NOT NULL, bench TEXT NOT NULL, simulated INTEGER NOT NULL,
    series TEXT NOT NULL, verdict TEXT NOT NULL, detail TEXT NOT NULL
);
"""


@dataclass(frozen=True)
class Entry:
    """One night. `series` names the lines and settings, since only like nights compare.

    The verdict is "error" where the bench faulted.
    """

    id: str
    at: str
    bench: str
    simulated: bool
    series: str
    verdict: str
    detail: dict[str, Any] = field(default_factory=dict)


class History:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._path = folder / FILE_NAME

    @classmethod
    def of_bench(cls, bench: Bench, bench_folder: Path) -> "History":
        return cls(bench_folder / (bench.self_check.history or DEFAULT_FOLDER))

    def _query(self, query: str, rows: Iterable[tuple[object, ...]]) -> list[Any]:
        try:
            opened = connect(self._path, _APPLICATION, FORMAT_VERSION, "labtem history")
            with closing(opened) as db, reporting(InputError, f"cannot use {self._path}"), db:
                return [found for row in rows for found in db.execute(query, row)]
        except NewerFormat:
            raise
        except InputError as error:
            raise InputError(f"{error}; `labtem history --rebuild` makes it anew") from None

    def latest(self, bench: str, simulated: bool) -> Entry | None:
        return next(iter(self.entries(bench, simulated, last=1)), None)

    def count(self, bench: str, simulated: bool) -> int:
        if not self._path.exists():
            return 0
        query = "SELECT count(*) FROM nights WHERE bench = ? AND simulated = ?"
        return int(self._query(query, [(bench, simulated)])[0][0])

    def entries(
        self, bench: str | None = None, simulated: bool | None = None, last: int = -1
    ) -> list[Entry]:
        """Oldest first."""
        if not self._path.exists():
            return []
        rows = self._query(
            "SELECT * FROM nights WHERE bench = coalesce(?, bench) "
            "AND simulated = coalesce(?, simulated) ORDER BY at DESC, rowid DESC LIMIT ?",
            [(bench, simulated, last)],
        )
        return [
            Entry(i, at, b, bool(sim), s, v, from_json(d)) for i, at, b, sim, s, v, d in rows[::-1]
        ]

    def record(self, entries: Iterable[Entry]) -> None:
        """In one transaction. Recording a night again replaces it."""
        with reporting(InputError, f"cannot write in {self.folder}"):
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock"):
                if not self._path.exists():
                    with creating(self._path, _APPLICATION, FORMAT_VERSION, _SCHEMA):
                        pass
        self._query(
            "INSERT OR REPLACE INTO nights VALUES (?, ?, ?, ?, ?, ?, ?)",
            (
                (e.id, e.at, e.bench, e.simulated, e.series, e.verdict, json_text(e.detail))
                for e in entries
            ),
        )

    def set_aside_if_damaged(self) -> Path | None:
        try:
            self.entries()
        except NewerFormat:
            raise
        except InputError:
            return self._path.rename(
                self._path.with_name(f"damaged-{now().replace(':', '')}.sqlite")
            )
        return None
