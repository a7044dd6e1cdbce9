"""A run: a folder with one SQLite file that holds all that an analysis needs."""

import json
import sqlite3
import uuid
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import ValidationError

from labtem import __version__
from labtem.config.document import Document
from labtem.errors import BenchFault, InputError
from labtem.formats.text import File
from labtem.store.database import connect, creating, now, reporting
from labtem.store.facts import Ending, Facts, Identity, RunRecord
from labtem.store.reading import KEY_COLUMNS, Entry, Key, Measurement, Reading

FILE_NAME = "run.sqlite"
LOCK_NAME = ".lock"
FORMAT_VERSION = 1
_APPLICATION = 0x4C54_524E
_SCHEMA = """
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE files (document TEXT NOT NULL, name TEXT NOT NULL, main INTEGER NOT NULL, data BLOB);
CREATE TABLE events (at TEXT NOT NULL, kind TEXT NOT NULL, detail TEXT NOT NULL);
CREATE TABLE readings (
    id INTEGER PRIMARY KEY, stage TEXT NOT NULL, position INTEGER NOT NULL, channel TEXT NOT NULL,
    band TEXT NOT NULL, detector TEXT NOT NULL, at TEXT NOT NULL, pose TEXT NOT NULL,
    settings TEXT NOT NULL
);
CREATE INDEX by_key ON readings (stage, band, position, channel, detector);
CREATE TABLE arrays (
    reading INTEGER NOT NULL REFERENCES readings, name TEXT NOT NULL, complex INTEGER NOT NULL,
    data BLOB NOT NULL, PRIMARY KEY (reading, name)
);
CREATE TABLE superseded (reading INTEGER PRIMARY KEY REFERENCES readings);
"""
_STANDING = "id NOT IN (SELECT reading FROM superseded)"
_DTYPES = ("<f8", "<c16")
F = TypeVar("F", bound=Facts)
_Statement = tuple[str, tuple[object, ...]]


def _json(value: object) -> str:
    return json.dumps(value, default=_plain)


def _plain(value: Any) -> object:
    """An odd setting from a lab's own driver is kept as text, and does not cost the reading."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def is_twin(identity: str) -> bool:
    """The twins say what they are, in case a bench file does not."""
    return "SIMULATE" in identity


def _inserts(role: str, document: Document) -> list[_Statement]:
    rows = [(role, Path(document.file.name).name, True, document.file.data)]
    rows += [(role, name, False, data) for name, data in document.attachments.items()]
    return [("INSERT INTO files VALUES (?, ?, ?, ?)", row) for row in rows]


def _fact_inserts(facts: Facts) -> list[_Statement]:
    given = facts.model_dump(mode="json", include=facts.model_fields_set)
    query = "INSERT OR REPLACE INTO facts VALUES (?, ?)"
    return [(query, (name, json.dumps(value))) for name, value in given.items()]


class Run:
    """Readings are only ever added. Each is on the disk before `add` returns."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.parent if folder.name == FILE_NAME else folder
        if not (self.folder / FILE_NAME).is_file():
            raise InputError(f"{folder} is not a run: it has no {FILE_NAME}")
        self._db = connect(self.folder / FILE_NAME, _APPLICATION, FORMAT_VERSION, "labtem run")
        self._writing = False

    @staticmethod
    def check_free(folder: Path) -> None:
        if (folder / FILE_NAME).exists():
            raise InputError(
                f"{folder} already holds a run, and a run is never overwritten; choose another "
                f"--out, or finish it with `labtem resume {folder}`"
            )
        with reporting(InputError, f"cannot use {folder} for a run"):
            if folder.exists() and any(
                not p.name.startswith((FILE_NAME, LOCK_NAME)) for p in folder.iterdir()
            ):
                raise InputError(f"{folder} is not empty; choose another --out")

    @classmethod
    def create(cls, folder: Path, documents: dict[str, Document], *facts: Facts) -> Self:
        cls.check_free(folder)
        identity = Identity(id=uuid.uuid4().hex, started=now(), software=__version__)
        statements = [row for group in (identity, *facts) for row in _fact_inserts(group)]
        statements += [row for item in documents.items() for row in _inserts(*item)]
        with creating(folder / FILE_NAME, _APPLICATION, FORMAT_VERSION, _SCHEMA) as db:
            for statement in statements:
                db.execute(*statement)
        return cls(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._writing:
            # Fold the log back in, so that a run at rest is one file.
            with suppress(sqlite3.Error):
                self._db.executescript("PRAGMA busy_timeout = 500; PRAGMA journal_mode = DELETE")
        self._db.close()

    def _rows(self, query: str, *values: object) -> list[Any]:
        with reporting(InputError, f"{self.folder / FILE_NAME} is damaged"):
            return self._db.execute(query, values).fetchall()

    def _storing(self) -> AbstractContextManager[None]:
        return reporting(BenchFault, f"cannot store in {self.folder / FILE_NAME}")

    def _write(self, *statements: _Statement) -> None:
        with self._storing():
            if not self._writing:
                # A write-ahead log costs one sync a reading instead of three.
                self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA cache_size = -500")
                self._writing = True
            with self._db:
                for statement in statements:
                    self._db.execute(*statement)

    def recall(self, kind: type[F]) -> F:
        stored = {name: json.loads(value) for name, value in self._rows("SELECT * FROM facts")}
        try:
            return kind.model_validate(stored)
        except ValidationError as error:
            name = error.errors()[0]["loc"][0]
            raise InputError(
                f"{self.folder / FILE_NAME} is damaged: its '{name}' is missing or wrong"
            ) from None

    def remember(self, facts: Facts) -> None:
        """Stores the fields that were given, and leaves the others as they are."""
        self._write(*_fact_inserts(facts))

    @property
    def record(self) -> RunRecord:
        return self.recall(RunRecord)

    def finish(self) -> None:
        self.remember(Ending(finished=now()))

    @property
    def complete(self) -> bool:
        return self.record.finished is not None

    @property
    def identities(self) -> dict[str, str]:
        """What each role's instrument last said that it is."""
        sittings = self.events("connected")
        return {role: text for one in sittings for role, text in one["identities"].items()}

    @property
    def leftovers(self) -> list[tuple[str, str, str]]:
        """The role, name and value of each state that a driver had to put right."""
        rows = [
            (role, name, found["state"][name])
            for sitting in self.events("connected")
            for role, found in sitting.get("found", {}).items()
            for name in found["leftovers"]
        ]
        return list(dict.fromkeys(rows))

    @property
    def simulated(self) -> bool:
        sittings = self.events("connected")
        identities = (text for one in sittings for text in one["identities"].values())
        return self.record.simulated or any(map(is_twin, identities))

    def document(self, role: str) -> Document:
        rows = self._rows("SELECT name, main, data FROM files WHERE document = ?", role)
        files = [File(name, data) for name, main, data in rows if main]
        if not files:
            raise InputError(f"{self.folder / FILE_NAME} is damaged: it holds no {role} file")
        return Document(files[0], None, {name: data for name, main, data in rows if not main})

    def replace_document(self, role: str, document: Document) -> None:
        """The earlier one stays in the file, under a dated name."""
        rename = "UPDATE files SET document = ? WHERE document = ?", (f"{role} until {now()}", role)
        self._write(rename, *_inserts(role, document))

    def note(self, kind: str, detail: Any) -> None:
        self._write(("INSERT INTO events VALUES (?, ?, ?)", (now(), kind, json.dumps(detail))))

    def events(self, kind: str) -> list[Any]:
        rows = self._rows("SELECT detail FROM events WHERE kind = ? ORDER BY rowid", kind)
        return [json.loads(detail) for (detail,) in rows]

    def add(
        self, key: Key, pose: dict[str, Any], measurement: Measurement, counts: bool = True
    ) -> int:
        number: int = self._rows("SELECT coalesce(max(id), 0) + 1 FROM readings")[0][0]
        row = (number, *key, now(), _json(pose), _json(measurement.settings))
        statements: list[_Statement] = [
            ("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
        ]
        for name, values in measurement.arrays.items():
            kind = np.iscomplexobj(values)
            data = np.asarray(values, _DTYPES[kind]).tobytes()
            statements.append(
                ("INSERT INTO arrays VALUES (?, ?, ?, ?)", (number, name, kind, data))
            )
        if not counts:
            statements.append(("INSERT INTO superseded VALUES (?)", (number,)))
        self._write(*statements)
        return number

    def supersede_from(self, first_id: int) -> None:
        """These readings are to be taken again. They stay in the file; see `replaced`."""
        query = "INSERT OR IGNORE INTO superseded SELECT id FROM readings WHERE id >= ?"
        self._write((query, (first_id,)))

    def set_aside(self, numbers: Collection[int], reason: str) -> None:
        """These readings stay in the file, but are no longer evidence of anything.

        If any of them still counted, the run is unfinished until it has been taken again.
        """
        detail = json.dumps({"readings": sorted(numbers), "reason": reason})
        statements: list[_Statement] = [
            ("INSERT INTO events VALUES (?, ?, ?)", (now(), "set-aside", detail))
        ]
        statements += [("INSERT OR IGNORE INTO superseded VALUES (?)", (n,)) for n in numbers]
        if any(entry.id in numbers and not entry.superseded for entry in self.index()):
            statements += _fact_inserts(Ending(finished=None))
        self._write(*statements)

    def reasons_set_aside(self) -> dict[int, str]:
        """By the reading's number."""
        events = self.events("set-aside")
        return {number: event["reason"] for event in events for number in event["readings"]}

    def index(self) -> list[Entry]:
        """Every reading ever taken, oldest first, without its data."""
        query = (
            f"SELECT id, {', '.join(KEY_COLUMNS)}, NOT {_STANDING}, "
            """instr(settings, '"overloaded": true') FROM readings ORDER BY id"""
        )
        return [
            Entry(number, Key(*key), bool(superseded), bool(overloaded))
            for number, *key, superseded, overloaded in self._rows(query)
        ]

    def poses(self) -> list[tuple[str, int, dict[str, Any]]]:
        """With its stage and position: each pose in which a reading that counts was taken."""
        query = (
            f"SELECT stage, position, pose FROM readings WHERE position AND {_STANDING} "
            "GROUP BY stage, position, pose ORDER BY position, min(id)"
        )
        return [(stage, at, json.loads(pose)) for stage, at, pose in self._rows(query)]

    def replaced(self, stage: str) -> Iterator[Reading]:
        """Those of a stage that were taken again or cut short, and that nobody set aside.

        They no longer count toward a result, but what they showed still counts against a pass.
        """
        aside = self.reasons_set_aside()
        query = f"SELECT id FROM readings WHERE stage = ? AND NOT {_STANDING} ORDER BY id"
        return (self.reading(n) for (n,) in self._rows(query, stage) if n not in aside)

    def find(self, key: Key) -> int | None:
        query = (
            "SELECT max(id) FROM readings WHERE stage = ? AND position = ? AND channel = ? "
            f"AND band = ? AND detector = ? AND {_STANDING}"
        )
        number: int | None = self._rows(query, *key)[0][0]
        return number

    def count(self) -> int:
        return int(self._rows(f"SELECT count(*) FROM readings WHERE {_STANDING}")[0][0])

    def tally(self) -> list[dict[str, Any]]:
        """How many readings count in each stage and position, in the order taken."""
        query = (
            f"SELECT stage, position, count(*) FROM readings WHERE {_STANDING} GROUP BY 1, 2 "
            "ORDER BY min(id)"
        )
        return [
            dict(zip(("stage", "position", "readings"), row, strict=True))
            for row in self._rows(query)
        ]

    def reading(self, number: int) -> Reading:
        query = f"SELECT *, NOT {_STANDING} FROM readings WHERE id = ?"
        _, *key, at, pose, settings, superseded = self._rows(query, number)[0]
        rows = self._rows("SELECT name, complex, data FROM arrays WHERE reading = ?", number)
        arrays = {name: np.frombuffer(data, _DTYPES[bool(kind)]) for name, kind, data in rows}
        return Reading(
            number, Key(*key), at, json.loads(pose), arrays, json.loads(settings), bool(superseded)
        )

    def readings(self, stage: str | None = None) -> Iterator[Reading]:
        """Those of a stage that count, oldest first; with no stage, every one ever taken."""
        if stage is None:
            numbers = self._rows("SELECT id FROM readings ORDER BY id")
        else:
            query = f"SELECT id FROM readings WHERE stage = ? AND {_STANDING} ORDER BY id"
            numbers = self._rows(query, stage)
        return (self.reading(number) for (number,) in numbers)
