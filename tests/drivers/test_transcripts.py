"""Transcripts of `labtem doctor --exercise`, replayed against the drivers."""

import copy
import inspect
from pathlib import Path

import pytest

from exercised import exercised
from labtem_drivers import DRIVERS, roles
from replay import Departure, read_transcript, replay
from support import DATA

ROLE_METHODS = {
    name
    for protocol in vars(roles).values()
    if getattr(protocol, "_is_protocol", False)
    for name, _ in inspect.getmembers(protocol, inspect.isfunction)
    if not name.startswith("_")
}
NEED_RF = {"rf_on", "operate", "confirm_operating"}


@pytest.mark.parametrize("driver", DRIVERS)
def test_every_driver_is_exercised_and_replayed(driver):
    found, entry = exercised(driver)
    assert found.ok, (found.finding, [one for one in found.trials if one["outcome"] == "failed"])
    assert len(found.trials) > 2 and entry["simulated"]
    replay(entry)
    asked = {name for name in ROLE_METHODS if hasattr(DRIVERS[driver], name)} - NEED_RF
    if not getattr(DRIVERS[driver], "loses_position", True):
        asked.remove("find_zero")
    if not DRIVERS[driver].capabilities.phase_offset:
        asked.discard("shift_phase")
    if getattr(DRIVERS[driver], "sweeps_only_with_rf", False):
        asked.remove("measure_ratio")
    assert asked <= {call["method"] for call in entry["calls"]}


def test_the_transcripts_that_users_sent():
    """There is none yet. A lab's own driver cannot be replayed here."""
    for path in sorted((DATA / "transcripts").glob("*.json")):
        for entry in read_transcript(path)["instruments"]:
            if entry["driver"].lower() in DRIVERS:
                replay(entry)


def test_a_changed_command_is_caught(monkeypatch):
    _, entry = exercised("rs-smb")
    monkeypatch.setattr(DRIVERS["rs-smb"], "phase_command", "SOUR:PHAS {:g}RAD")
    with pytest.raises(Departure, match=r"shift_phase.*90RAD.*90DEG"):
        replay(entry)


def test_a_dropped_command_is_caught(monkeypatch):
    _, entry = exercised("rs-smb")
    monkeypatch.setattr(DRIVERS["rs-smb"], "shift_phase", lambda *_: None)
    with pytest.raises(Departure, match=r"shift_phase.*it ended, where"):
        replay(entry)


def test_another_number_from_the_same_bytes_is_caught():
    entry = copy.deepcopy(exercised("keysight-x")[1])
    sweep = next(call for call in entry["calls"] if call["method"] == "measure")
    sweep["result"]["values"][0] += 0.1
    with pytest.raises(Departure, match="it returned"):
        replay(entry)


@pytest.mark.parametrize("fault", ["cut-block", "garbage", "dropped-link", "instrument-error"])
def test_failures_are_replayed_too(served, labtem, fault):
    _, bench = served("gtem-manual", {fault: 2}, instruments__analyser__timeout="0.2 s")
    assert labtem("doctor", bench, "--exercise", "--out", "sent.json").code == 3
    (entry,) = read_transcript(Path("sent.json"))["instruments"]
    sweeps = [call["error"] for call in entry["calls"] if call["method"] == "measure"]
    assert sweeps[1] and not any(sweeps[2:]) and len(sweeps) > 5
    replay(entry)


def test_an_instrument_behind_an_adapter_is_replayed(labtem, edit):
    adapter = "PRLGX-TCPIP::127.0.0.1::INTFC"  # the simulator puts its own in its place
    bench = edit("benches/gtem-manual.toml", instruments__analyser__adapter=adapter)
    assert labtem("doctor", bench, "--simulate", "--exercise", "--out", "sent.json").code == 0
    assert "127.0.0.1" not in Path("sent.json").read_text("ascii")
    (entry,) = read_transcript(Path("sent.json"))["instruments"]
    assert entry["link"] == "PROLOGIX INSTR"
    replay(entry)
