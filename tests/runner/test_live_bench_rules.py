"""What a live bench does with the least that it can be given."""

import pytest

from fake_drivers import Fake, Rack
from labtem.runner import live_bench
from labtem.runner.live_bench import LiveBench
from labtem.runner.operator import Display, SimulatedOperator
from labtem.runner.transcript import Transcript
from labtem.workflow.bench_access import safely
from labtem_drivers import DriverError


@pytest.fixture
def rack():
    return Rack(
        {
            "cell": {"kind": "tem", "e0": 10},
            "instruments": {"generator": {"driver": "rs-smb"}, "positioner": {"driver": "grbl"}},
            "axes": {"turntable": {"axis": "X"}},
        }
    )


def test_a_new_bench_has_seen_nothing_and_may_show_a_field_to_nobody(rack):
    live = LiveBench(rack.preflight, Transcript(None))
    assert live.seen_so_far is None
    live.display.field_on("100 MHz")


def test_a_wait_is_in_real_time_and_a_simulated_world_is_told_of_it(rack, monkeypatch):
    slept, told = [], []
    monkeypatch.setattr(live_bench.time, "sleep", slept.append)
    operator = SimulatedOperator("FAKE::operator", 1, Display(), strict=True)
    operator.let_pass = told.append
    LiveBench(rack.preflight, Transcript(None), operator).wait(3)
    assert slept == told == [3]


def test_a_link_that_does_not_open_is_laid_to_its_own_instrument(rack):
    live = LiveBench(rack.preflight, Transcript(None))
    live.open("positioner")
    rack["generator"].faults = {"open": 1}
    with pytest.raises(DriverError):
        live.open("generator")
    assert live.current == "generator"


def test_a_driver_keeps_its_own_baud_rate_unless_the_bench_gives_one(rack):
    LiveBench(rack.preflight, Transcript(None)).open("positioner")
    assert "baud_rate" not in rack["positioner"].options


def test_a_controller_that_does_not_say_that_it_loses_position_is_stopped(rack, monkeypatch):
    monkeypatch.delattr(Fake, "loses_position")
    del rack["positioner"].loses_position
    LiveBench(rack.preflight, Transcript(None)).open("positioner")
    assert rack.heard() == ["positioner open", "positioner stop X"]


def test_the_transcript_is_closed_after_the_last_command(rack, monkeypatch):
    monkeypatch.setattr(Transcript, "close", lambda self: rack.calls.append("transcript close"))
    with safely(rack.preflight, None, None) as live:
        live.open("generator")
    assert rack.heard()[-2:] == ["generator close", "transcript close"]
