"""Hand placements, as `check` counts them and as the simulated operator makes them."""

import re
from pathlib import Path

import pytest
from pytest import approx

from labtem.errors import Interrupted
from labtem.procedures.emission import route
from labtem.runner.runner import Runner
from labtem.store.run import Run
from support import ROOT, SEQUENCES, witness

SHORT_BAND = [{"start": "90 MHz", "stop": "110 MHz"}]


def test_check_counts_the_placements_of_a_run_with_finals(labtem, edit):
    sequence = edit("turntable-12.toml", bands=SHORT_BAND, final__margin="40 dB", simulation=None)
    plan = labtem("check", sequence, "--json").json
    assert (plan["placements"], plan["most_placements"]) == (4, 5)
    assert "With final readings it takes 5 hand placements" in labtem("check", sequence).out
    assert labtem("run", sequence, "--simulate", "--out", "run", "--json").json["finals"]
    assert witness("run")["state"]["placements"] == 5


def test_the_manual_has_the_counts_that_check_gives(labtem, edit):
    manual = (ROOT / "docs/schemes.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\S+)` \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|$", manual, re.MULTILINE)
    benches = [
        edit("benches/gtem.toml", as_name=f"benches/{number}.toml", **changes)
        for number, changes in enumerate(
            ({"axes": None}, {"axes__turntable__min": -90, "axes__turntable__max": 90}, {})
        )
    ]
    assert len(rows) == 7
    for scheme, *counts in (row for row in rows if row[0] != "tem-6"):  # it needs another cell
        sequence = edit("turntable-12.toml", scheme=scheme, repeat_first=False, simulation=None)
        plans = [labtem("check", sequence, "--bench", bench, "--json").json for bench in benches]
        found = [*(plan["placements"] for plan in plans), plans[-1]["most_placements"]]
        assert found == list(map(int, counts)), scheme


def scan(out):
    with Run(Path(out)) as stored:
        return sorted(stored.readings("scan"), key=lambda reading: reading.key)


def placements(readings):
    return [reading.pose.get("placement") for reading in readings]


def levels_dbm(readings):
    return [reading.arrays["level_dbm"].max() for reading in readings]


@pytest.mark.parametrize("bench", ["gtem", "gtem-motorised"])
def test_a_run_begun_in_the_standards_own_orientations_goes_on_in_them(
    labtem, edit, monkeypatch, bench
):
    sequence = edit("iec-12.toml", frequencies=["150 MHz"])

    def run(out):
        flags = ("--simulate-bench", SEQUENCES / f"benches/{bench}.toml", "--out", out, "--json")
        return labtem("run", sequence, *flags)

    def stop_in_position_9(runner, step, measure=Runner._measure):
        if step.key.position == 9:
            raise Interrupted("stopped")
        measure(runner, step)

    with monkeypatch.context() as patch:
        patch.setattr(route, "_either_way_up", lambda scheme, bench: False)
        run("whole")
        patch.setattr(Runner, "_measure", stop_in_position_9)
        assert run("begun").code
    assert labtem("resume", "begun").code == run("turned-over").code == 0
    whole, resumed, turned_over = map(scan, ("whole", "begun", "turned-over"))
    assert placements(resumed) == placements(whole) != placements(turned_over)
    assert levels_dbm(resumed) == approx(levels_dbm(whole), abs=0.1)
    assert levels_dbm(turned_over) == approx(levels_dbm(whole), abs=0.1)
