"""`labtem doctor --exercise`: what it may not do, and what its transcript holds."""

import socket
from pathlib import Path

import pytest

from exercised import exercised
from labtem.errors import Interrupted
from labtem_drivers import DRIVERS
from replay import read_transcript, replay
from support import SEQUENCES

MANUAL = SEQUENCES / "benches/gtem-manual.toml"


def exchanged(entry, kind):
    exchanges = [exchange for call in entry["calls"] for exchange in call["exchanges"]]
    return "".join(text for _, one_kind, text in exchanges if one_kind == kind)


@pytest.mark.parametrize("name", ["tem", "tem-transmit"])
def test_rf_stays_off_and_nothing_moves(served, labtem, name):
    simulator, bench = served(name)
    seen = []
    for twin in simulator.twins.values():

        def watched(line, respond=twin.respond):
            reply = respond(line)
            world = simulator.world
            seen.append(any(carrier.on for carrier in world.carriers.values()))
            return reply

        twin.respond = watched
    assert labtem("doctor", bench, "--exercise", "--out", "sent.json").code == 0
    turned_off = seen.index(False)  # a VNA starts with its source on
    assert turned_off < 10 and len(seen) > 50 and not any(seen[turned_off:])
    entries = read_transcript(Path("sent.json"))["instruments"]
    methods = {call["method"] for entry in entries for call in entry["calls"]}
    assert "tune" in methods and not methods & {"move", "find_zero", "rf_on", "operate"}


def test_move_turns_an_axis_and_brings_it_back():
    moves = [call for call in exercised("ets-2090")[1]["calls"] if call["method"] == "move"]
    assert [call["result"] for call in moves] == pytest.approx([5, 0], abs=0.5)


def test_the_transcript_has_every_byte_and_no_address(served, labtem):
    simulator, bench = served("gtem-manual")
    twin, replies = simulator.twins["analyser"], []
    respond = twin.respond
    twin.respond = lambda line: replies.append(respond(line)) or replies[-1]
    labtem("doctor", bench, "--exercise", "--out", "sent.json")
    (entry,) = read_transcript(Path("sent.json"))["instruments"]
    assert exchanged(entry, "<").encode("latin-1") == b"".join(replies)
    assert max(b"".join(replies)) > 127 and "*IDN?\n" in exchanged(entry, ">")
    text = Path("sent.json").read_text("ascii")
    assert "127.0.0.1" not in text and "GTEM" not in text


def test_an_instrument_that_cannot_be_reached_leaves_no_address(labtem, edit):
    with socket.socket() as deaf:  # bound, and not listening
        deaf.bind(("127.0.0.1", 0))
        address = f"TCPIP::127.0.0.1::{deaf.getsockname()[1]}::SOCKET"
        bench = edit("benches/gtem-manual.toml", instruments__analyser__address=address)
        ended = labtem("doctor", bench, "--exercise", "--out", "sent.json")
    assert ended.code == 3 and "Not tried: every command" in ended.out
    assert "127.0.0.1" not in Path("sent.json").read_text("ascii")
    replay(*read_transcript(Path("sent.json"))["instruments"])


def test_a_stop_keeps_the_transcript_so_far(labtem, monkeypatch):
    def stop(*_):
        raise Interrupted("stopped by SIGINT")

    monkeypatch.setattr(DRIVERS["keysight-x"], "measure", stop)
    ended = labtem("doctor", MANUAL, "--simulate", "--exercise", "--out", "sent.json")
    assert ended.code == 130 and "sent.json" in ended.err
    (entry,) = read_transcript(Path("sent.json"))["instruments"]
    assert [call["method"] for call in entry["calls"] if call["error"]] == ["measure"]


def test_it_overwrites_nothing_and_moves_only_in_an_exercise(labtem):
    Path("mine.json").write_text("mine")
    ended = labtem("doctor", MANUAL, "--simulate", "--exercise", "--out", "mine.json")
    assert ended.code == 2 and Path("mine.json").read_text() == "mine"
    assert "are for --exercise" in labtem("doctor", MANUAL, "--simulate", "--move").err
