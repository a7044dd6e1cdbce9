"""What version 1 stored must open in every later release."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx

from labtem.store.run import Run
from support import DATA, SEQUENCES

POWER_DBM = [-33.451]  # of the simulated EUT, from its moments


@pytest.fixture(autouse=True)
def _copies():
    shutil.copytree(DATA / "version-1", ".", dirs_exist_ok=True)


def test_a_run_opens_whole(labtem):
    assert labtem("analyse", "run", "--json").json["radiated_power_dbm"] == approx(
        POWER_DBM, abs=0.02
    )
    with Run(Path("run")) as run:
        last = list(run.readings())[-1]
        assert (last.id, last.pose["angles_deg"], last.settings["source_dbm"]) == (
            12,
            {"turntable": 180},
            0,
        )
        assert "N5232B" in run.events("connected")[0]["identities"]["vna"]
        assert run.record.software == "0.1.0"


def test_an_unfinished_run_resumes(labtem):
    assert labtem("resume", "unfinished", "--json").json["radiated_power_dbm"] == approx(
        POWER_DBM, abs=0.02
    )


def test_a_history_still_serves_as_the_reference(labtem):
    assert [n["verdict"] for n in labtem("history", "history", "--json").json["nights"]] == [
        "pass",
        "fail",
    ]
    assert labtem("run", "self-check.toml", "--simulate", "--history", "history").code == 0


@pytest.mark.parametrize(("command", "name"), [("analyse", "run"), ("history", "history")])
def test_a_newer_version_is_refused(labtem, command, name):
    with closing(sqlite3.connect(f"{name}/{name}.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    ended = labtem(command, name)
    assert ended.code == 2 and "upgrade labtem" in ended.err


@pytest.mark.parametrize("kept", [0, 50, 9000])
def test_a_damaged_run_gets_a_message(labtem, kept):
    path = Path("run/run.sqlite")
    path.write_bytes(path.read_bytes()[:kept])
    ended = labtem("analyse", "run")
    assert ended.code == 2 and "run.sqlite" in ended.err


def test_a_run_is_never_overwritten(labtem):
    before = Path("run/run.sqlite").read_bytes()
    ended = labtem("run", SEQUENCES / "iec-3.toml", "--simulate", "--out", "run")
    assert ended.code == 2 and "never overwritten" in ended.err
    assert Path("run/run.sqlite").read_bytes() == before
