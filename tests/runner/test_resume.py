from pathlib import Path

import pytest
from pytest import approx


@pytest.fixture
def stopped(served, labtem, edit):
    simulator, bench = served(faults={"stall": 4}, instruments__positioner__timeout="0.2 s")
    sequence = edit("gtem-12.toml", frequencies=["50 MHz", "100 MHz"])
    assert labtem("run", sequence, "--bench", bench, "--out", "run").code == 3
    return simulator, bench


@pytest.mark.reports
def test_a_partial_run_can_be_inspected_and_never_looks_complete(stopped, labtem):
    ended = labtem("analyse", "run", "--json")
    assert (
        ended.code == 4
        and ended.json["complete"] is False
        and "radiated_power_dbm" not in ended.json
    )
    assert labtem("export", "run").code == labtem("report", "run").code == 0
    assert Path("run/export/raw.csv").read_text().count("INCOMPLETE") == 8
    assert "INCOMPLETE" in Path("run/report.html").read_text("utf-8")


def test_only_the_missing_readings_are_taken(stopped, labtem):
    simulator, _ = stopped
    found = labtem("resume", "run", "--json").json
    assert found["complete"] and found["phase_deg"][0] == approx([0, 80, 60, -80, -60, -45], abs=1)
    assert labtem("resume", "run", "--json").json == found
    assert simulator.state()["readings"] == 24 + 1  # and one check of the phase


@pytest.mark.parametrize(
    ("change", "code", "message"),
    [
        ("bench", 2, "cell.e0"),
        ("table", 2, "cable.csv"),
        ("instrument", 3, "different instrument"),
        ("phase", 3, "phase reference has moved"),
    ],
)
def test_a_change_is_refused_unless_accepted(stopped, labtem, change, code, message):
    simulator, bench = stopped
    if change == "bench":
        bench.write_text(bench.read_text().replace("9.06", "9.5"))
    elif change == "table":
        Path("tables/cable.csv").write_text("frequency_mhz,loss_db\n1,1\n999,1\n")
    elif change == "instrument":
        simulator.twins["vna"].identity = "Keysight Technologies,N5232B,OTHER,A.13.95"
    else:
        simulator.world.faults["phase-jump"] = 20
    refused = labtem("resume", "run")
    assert refused.code == code and message in refused.err
    assert message in " ".join(
        labtem("resume", "run", "--accept-changes", "--json").json["warnings"]
    )
