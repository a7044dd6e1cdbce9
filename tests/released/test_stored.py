"""Runs that the release stored analyse to its numbers, and its unfinished ones resume."""

import json
import math
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from labtem.workflow import analyse_run
from released.outputs import RELEASED, assert_files_kept, assert_keys_kept, differences, recorded
from released.tolerances import assert_measured_alike

RUNS = sorted(file.parent.name for file in RELEASED.glob("runs/*/run.sqlite"))
UNFINISHED = [name for name in RUNS if name.endswith("-unfinished")]


def copy_run(name):
    """Copies it to ./run, and returns what the release made of it."""
    shutil.copytree(RELEASED / "runs" / name, "run", ignore=shutil.ignore_patterns("*.json"))
    # A self-check holds the absolute path of its history, so the copy is pointed at one here.
    history = json.dumps(str(Path("history").resolve()))
    with closing(sqlite3.connect("run/run.sqlite")) as database, database:
        database.execute("UPDATE facts SET value = ? WHERE name = 'history'", (history,))
    return recorded(f"runs/{name}/released.json")


def raw_readings(labtem):
    assert labtem("export", "run", "--out", "export").code == 0
    return json.loads(Path("export/raw.json").read_text("utf-8"))["readings"]


def same_but_for_rounding(was, now):
    return math.isclose(was, now, rel_tol=1e-7, abs_tol=1e-12)


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_run_gives_the_same_numbers_and_files(labtem, name):
    released = copy_run(name)
    ended = labtem("analyse", "run", "--json")
    assert ended.code == released["exit_code"]
    assert_keys_kept(released["keys"], ended.json)
    assert list(differences(released["result"], ended.json, same_but_for_rounding, name)) == []
    assert len(raw_readings(labtem)) == released["readings"]
    assert_files_kept(released["export"], "export")


@pytest.mark.parametrize("name", UNFINISHED)
def test_an_unfinished_run_takes_only_its_missing_readings(labtem, name):
    released = copy_run(name)["resumed"]
    before = raw_readings(labtem)
    ended = labtem("resume", "run", "--json")
    assert ended.code == released["exit_code"]
    assert_measured_alike(released["result"], ended.json, name.removesuffix("-unfinished"))

    after = raw_readings(labtem)
    kept, added = after[: len(before)], after[len(before) :]
    assert [one["arrays"] for one in kept] == [one["arrays"] for one in before]
    assert [one["id"] for one in kept if one["superseded"]] == released["superseded"]
    # A later release may add stages of its own, but takes no more in the released ones.
    taken = Counter(one["key"]["stage"] for one in added)
    assert {stage: taken[stage] for stage in released["taken"]} == released["taken"]


def test_an_outcome_has_arrays_a_verdict_and_its_folder():
    released = copy_run("emission")
    outcome = analyse_run("run")
    assert outcome.data["frequency_hz"].tolist() == released["result"]["frequency_hz"]
    assert outcome.verdict == released["result"]["verdict"]
    assert (outcome.exit_code, outcome.folder) == (released["exit_code"], Path("run"))
