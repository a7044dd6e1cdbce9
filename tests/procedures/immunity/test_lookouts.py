"""A heartbeat, and the user's own function, as the monitor."""

import sys
from pathlib import Path

import pytest

from labtem.procedures.immunity.sequence import Monitor

GAIN = {"transmit__level_by": "gain"}
BEAT = {"function": "heartbeat", "expect": "OK", "timeout": "0.15 s"}
WEAK = {"transmit__failure_v_m": 4}


@pytest.mark.parametrize(
    ("world", "dwell", "seen"),
    [
        ({}, "0.2 s", "heard no line with 'OK' for 0.16 s during the dwell"),
        ({"transmit__upset_line": "NOT OK"}, "0.2 s", "heard a line without 'OK'"),
        # The dwell does not end in a silence that is still too short to tell.
        ({"transmit__failure_delay_s": 0.25}, "0.3 s", "during the dwell"),
    ],
)
def test_a_heartbeat_that_stops_or_changes_is_an_upset(desk, world, dwell, seen):
    ended = desk(bench=GAIN, world=WEAK | world, monitor=BEAT, dwell=dwell)
    assert ended.code == 1 and seen in ended.json["upsets"][0]["seen"]


@pytest.mark.parametrize(
    ("expect", "beats", "others"),
    [
        ("OK", ["OK", "OK12", "[7] RAM_OK", "knot OK"], ["NOK", "BROKEN", "not_OK", "Booting"]),
        ("v=(1)", ["v=(1)x"], ["v=1", "rev=(1)"]),
        (None, ["not at all"], []),
    ],
)
def test_a_beat_has_the_expected_word(expect, beats, others):
    given = {"function": "heartbeat", "timeout": "1 s"} | ({"expect": expect} if expect else {})
    assert list(filter(Monitor.model_validate(given).is_beat, beats + others)) == beats


def test_a_heartbeat_that_never_came_lets_no_rf_on(desk):
    ended = desk("--fault", "silent-eut", bench=GAIN, monitor=BEAT)
    assert ended.code == 3 and "baud_rate" in ended.err and not ended.state["highest_field_v_m"]


def test_a_dwell_shorter_than_the_timeout_is_no_pass(desk):
    assert desk(bench=GAIN, monitor=BEAT, dwell="0.1 s").checks["dwell"] == "not made"


@pytest.fixture
def own(desk, monkeypatch, tmp_path):
    """Runs with a function that answers `usual`, and does `fourth` at its fourth call."""
    monkeypatch.syspath_prepend(tmp_path)

    def call(fourth, usual="True", function="my_eut:alive", **monitor):
        Path("my_eut.py").write_text(
            "import time\nprint('imported')\ncalls = []\n"
            "def alive():\n"
            "    calls.append(print('called'))\n"
            f"    if len(calls) == 4:\n        {fourth}\n"
            f"    return {usual}\n"
        )
        bench = GAIN | {"instruments__monitor": None}
        return desk(bench=bench, monitor={"function": function, **monitor})

    yield call
    sys.modules.pop("my_eut", None)


@pytest.mark.parametrize(
    ("fourth", "usual", "window", "code"),
    [
        ("pass", "True", {}, 0),
        ("return False", "True", {}, 1),
        ("return 3.4", "3.3", {"min": 3, "max": 3.6}, 0),
        ("return 2", "3.3", {"min": 3, "max": 3.6}, 1),
        ("return float('nan')", "3.3", {"min": 3, "max": 3.6}, 1),
    ],
)
def test_the_functions_answer_decides(own, fourth, usual, window, code):
    assert own(fourth, usual, **window).code == code


@pytest.mark.parametrize(
    ("fourth", "cause"),
    [
        ("raise OSError('no ping')", "raised OSError('no ping')"),
        ("raise SystemExit(0)", "raised SystemExit"),
        ("time.sleep(5)", "did not return within"),
        ("return None", "returned None"),
        ("return 'False'", "returned 'False'"),
    ],
)
def test_a_function_that_gives_no_answer_spoils_the_run_even_when_resumed(
    own, labtem, fourth, cause
):
    ended = own(fourth, timeout="0.5 s")
    assert ended.code == 3 and cause in ended.err and ended.state["highest_field_v_m"]
    resumed = labtem("resume", "run", "--json")
    assert resumed.code == 4 and cause in resumed.json["reasons"][0]
    if "OSError" in cause:
        labtem("set-aside", "run", "--reading", 2, "--reason", "a bug in my function")
        assert labtem("resume", "run").code == 0


def test_a_stored_run_is_analysed_and_reported_without_the_module(own, labtem):
    assert own("pass").code == 0
    del sys.modules["my_eut"]
    for command in ("analyse", "report"):
        assert labtem(command, "run").code == 0
    assert "my_eut" not in sys.modules


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("my_eut:alive()", "with no .py and no ()"),
        ("no_such_module:alive", "PYTHONPATH"),
        ("my_eut:calls", "must be a function"),
        ("time:time", "Python's own"),
        ("heartbeat", "needs timeout"),
    ],
)
def test_a_function_that_cannot_serve_is_refused(own, function, cause):
    ended = own("pass", function=function)
    assert ended.code == 2 and cause in ended.err
