"""Opening labtem's SQLite files, with their format versions."""

import datetime
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from labtem.errors import InputError, LabtemError, check_version


def now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds")


@contextmanager
def reporting(kind: type[LabtemError], message: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise kind(f"{message}: {getattr(error, 'strerror', None) or error}") from error


@contextmanager
def creating(
    path: Path, application: int, version: int, schema: str
) -> Iterator[sqlite3.Connection]:
    """The file appears whole or not at all."""
    draft = path.with_name(path.name + ".part")
    with reporting(InputError, f"cannot create {path}"):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(
                f"PRAGMA journal_mode = MEMORY; PRAGMA application_id = {application};"
                f"PRAGMA user_version = {version}; BEGIN; {schema}"
            )
            yield database
            database.commit()
        draft.replace(path)


def connect(path: Path, application: int, version: int, what: str) -> sqlite3.Connection:
    """Opens an existing file. SQLite falls back to reading where it may not write."""
    with reporting(InputError, f"{path} is damaged, or is no {what}"):
        database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True, timeout=30)
        try:
            database.executescript("PRAGMA trusted_schema = OFF; PRAGMA synchronous = FULL")
            if database.execute("PRAGMA application_id").fetchone()[0] != application:
                raise InputError(f"{path} is no {what}")
            check_version(str(path), database.execute("PRAGMA user_version").fetchone()[0], version)
        except BaseException:
            database.close()
            raise
    return database
