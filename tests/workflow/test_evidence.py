"""Readings that were taken again, cut short, set aside or overloaded."""

from pathlib import Path

import pytest

from labtem.actions.spectrum import Spectrum
from labtem.errors import InputError
from labtem.runner.operator import SimulatedOperator
from labtem.store.run import Run
from labtem.workflow import SetAside
from labtem_drivers import DriverError
from support import witness


@pytest.fixture
def run(labtem, edit):
    sequence = edit("iec-3.toml", frequencies=["50 MHz", "100 MHz"])
    return lambda: labtem("run", sequence, "--simulate", "--out", "run", "--json")


def answering(monkeypatch, *answers):
    left, follow = list(answers), SimulatedOperator.do

    def do(self, instructions, can_repeat):
        answer = left.pop(0) if left else "continue"
        return follow(self, instructions, can_repeat) if answer == "continue" else answer

    monkeypatch.setattr(SimulatedOperator, "do", do)


def replaced():
    with Run(Path("run")) as stored:
        return list(stored.replaced("scan"))


def test_a_repeated_reading_stays_evidence_and_is_named(run, monkeypatch):
    answering(monkeypatch, "continue", "continue", "repeat")
    assert "Taken again: readings 3–4 (scan, position 2)." in run().json["warnings"]
    assert [reading.id for reading in replaced()] == [3, 4]


def test_readings_set_aside_at_a_prompt_are_no_evidence_and_their_reason_is_told(run, monkeypatch):
    answering(monkeypatch, "continue", SetAside("the door was open"))
    (group,) = run().json["set_aside"]
    assert (group["readings"], group["reason"]) == ([1, 2], "the door was open")
    assert not replaced() and witness("run")["state"]["readings"] == 6 + 2


def test_no_reading_is_set_aside_without_a_reason(run, labtem):
    with pytest.raises(InputError, match="reason"):
        SetAside(" ")
    run()
    for flags, message in (
        (["--reading", 1, "--reason", " "], "--reason"),
        (["--reason", "x"], "--reading or --position"),
        (["--reading", 7, "--reason", "x"], "1 to 6, not 7"),
        (["--position", 4, "--reason", "x"], "position 4"),
    ):
        ended = labtem("set-aside", "run", *flags)
        assert ended.code == 2 and message in ended.err
    assert labtem("analyse", "run", "--json").json["complete"]


@pytest.mark.reports
def test_readings_set_aside_afterwards_must_be_taken_again(run, labtem):
    run()
    flags = "--position", 2, "--reading", 1, "--reason", "<b>wrong</b> board"
    assert labtem("set-aside", "run", *flags).code == 4
    assert "INCOMPLETE" in Path("run/report.html").read_text("utf-8")
    found = labtem("resume", "run", "--json").json
    assert found["complete"] and found["set_aside"][0]["readings"] == [1, 3, 4]
    assert witness("run")["state"]["readings"] == 3
    assert "&lt;b&gt;wrong&lt;/b&gt; board" in Path("run/report.html").read_text("utf-8")


def test_what_an_action_saw_before_a_fault_is_kept(run, monkeypatch):
    take = Spectrum.take

    def once(action, live):
        monkeypatch.setattr(Spectrum, "take", take)
        live.keep(take(action, live))
        raise DriverError("lost")

    monkeypatch.setattr(Spectrum, "take", once)
    assert run().code == 0
    (kept,) = replaced()
    assert kept.id == 1 and kept.settings["cut_short"] and len(kept.arrays["level_dbm"])


def test_an_overload_spoils_a_procedure_that_does_not_look_for_it(labtem, edit):
    world = edit("worlds/two-feeds.toml", path__preamplifier_db=100)
    sequence = edit("phase-study.toml", phase_step=90, check_vna=False)
    ended = labtem("run", sequence, "--simulate", "--world", world, "--json")
    assert ended.code == 4 and "overloaded" in ended.json["reasons"][0]
