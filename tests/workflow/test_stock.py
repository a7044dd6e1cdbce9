"""What a driver finds on its instrument reaches the plan, the run and the report."""

from dataclasses import replace
from pathlib import Path

import pytest

from labtem_drivers import DRIVERS, Owned, SetupError, Stock
from support import SEQUENCES, witness

ANALYSER = DRIVERS["keysight-x"]


@pytest.fixture
def run(labtem, monkeypatch):
    def call(take_stock):
        monkeypatch.setattr(ANALYSER, "take_stock", take_stock)
        return labtem("run", SEQUENCES / "iec-3.toml", "--simulate", "--out", "run", "--json")

    return call


@pytest.mark.reports
def test_leftovers_and_cautions_are_reported(run):
    stock = Stock({"external gain": "20.5", "unit": "DBM"}, ["external gain"], ["it is cold."])
    assert "The analyser: it is cold." in run(lambda _: stock).json["warnings"]
    page = Path("run/report.html").read_text("utf-8")
    assert "<td>external gain</td><td>20.5</td>" in page and "DBM" not in page


def test_what_the_model_cannot_do_is_refused_before_any_reading(run):
    small = replace(ANALYSER.capabilities, frequency_hz=(9e3, 60e6))
    ended = run(lambda _: Stock(capabilities=small))
    assert ended.code == 2 and "to 60 MHz" in ended.err
    assert witness("run")["state"]["readings"] == 0


def test_what_only_a_person_can_mend_is_not_tried_again(run):
    def refuse(_):
        raise SetupError("its input is disconnected")

    ended = run(refuse)
    assert ended.code == 3 and "disconnected" in ended.err and "attempts" not in ended.err


@pytest.mark.parametrize(
    ("wanted", "met", "unmet"),
    [("OFF", "0", "1"), ("0", "+0.00E+00", "0.5"), ("FIX", '"FIXed"', "SWE")],
)
def test_an_owned_state_reads_its_replies(wanted, met, unmet):
    state = Owned("it", "HEAD", wanted)
    assert state.is_met_by(met) and not state.is_met_by(unmet)
