"""A run's readings, straight from its SQLite file."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass

import numpy as np


@dataclass
class Stored:
    number: int
    stage: str
    position: int
    settings: dict
    arrays: dict[str, np.ndarray]
    replaced: bool


def evidence(folder):
    """Every reading ever taken, but for those that were set aside with a reason."""
    path = folder / "run.sqlite"
    if not path.exists():
        return []
    with closing(sqlite3.connect(path)) as database:
        events = database.execute("SELECT detail FROM events WHERE kind = 'set-aside'")
        aside = {number for (detail,) in events for number in json.loads(detail)["readings"]}
        replaced = {number for (number,) in database.execute("SELECT reading FROM superseded")}
        rows = database.execute("SELECT id, stage, position, settings FROM readings ORDER BY id")
        readings = {
            number: Stored(number, stage, position, json.loads(settings), {}, number in replaced)
            for number, stage, position, settings in rows
        }
        for number, name, data in database.execute("SELECT reading, name, data FROM arrays"):
            readings[number].arrays[name] = np.frombuffer(data, "<f8")
    return [reading for number, reading in readings.items() if number not in aside]
