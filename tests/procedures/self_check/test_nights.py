import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pytest

from labtem.procedures.self_check.history import Entry, History
from labtem.store.reading import Measurement
from labtem.store.run import Run
from support import SEQUENCES, witness

LINES = {"bands": [{"start": "50 MHz", "stop": "400 MHz", "step": "100 MHz"}], "scheme": "iec-3"}
MOTORISED = "GTEM with rotator"


@pytest.fixture
def night(labtem, edit):
    def call(*flags, **changes):
        sequence = edit("self-check.toml", **LINES | changes)
        return labtem("run", sequence, "--simulate", "--history", "history", "--json", *flags)

    return call


def test_the_terminal_names_a_lossy_cable(night, labtem):
    night("--baseline")
    flags = "--simulate", "--history", "history", "--fault", "cable-loss=3"
    lossy = labtem("run", "self-check.toml", *flags)
    assert lossy.code == 1 and "a flat loss: check the cable" in lossy.out


@pytest.mark.slow
def test_each_simulated_fault_is_named_and_stays_out_of_the_reference(night):
    night("--baseline")
    causes = {
        "ripple": "ripple", "axis-slip": "position", "raised-floor": "raised-floor",
        "reflection": "reflection", "radiator-off": "silence",
    }  # fmt: skip
    assert {fault: night("--fault", fault).json["cause"] for fault in causes} == causes
    assert night().code == 0


def test_the_floor_is_the_receivers_own_and_not_a_lines_skirt(night):
    # −174 dBm/Hz, 120 kHz, 14 dB noise figure, 10 dB attenuation, 8 dB crest, about 1 dB of cable.
    assert night().json["floor_dbm"] == pytest.approx([-90.3] * 4, abs=1)


@pytest.mark.slow
def test_charts_start_with_enough_nights_and_catch_what_the_tolerance_does_not(night):
    assert night("--baseline", chart_nights=8).code == 0
    assert [night(chart_nights=8).code for _ in range(7)] == [0] * 7
    found = night("--fault", "cable-loss=1", chart_nights=8).json
    assert found["cause"] == "flat-loss"
    assert {c["name"]: c["passed"] for c in found["checks"]}.items() >= {
        "level": True,
        "level chart": False,
    }.items()


@pytest.mark.slow
def test_a_new_baseline_after_a_repair_keeps_the_history_which_can_be_rebuilt(night, labtem):
    lossy = "--fault", "cable-loss=3"
    night("--baseline")
    night(*lossy)
    night(*lossy, "--baseline", "--by", "night shift", "--reason", "longer cable")
    assert night(*lossy).code == 0
    assert night("--fault", "stall").code == 3
    before = labtem("history", "history", "--json").json["nights"]
    assert [n["verdict"] for n in before] == ["pass", "fail", "pass", "pass", "error"]
    assert before[2]["baseline"] == {"by": "night shift", "reason": "longer cable"}
    assert "longer cable" in Path("history/history.html").read_text("utf-8")

    Path("history/history.sqlite").write_bytes(b"damaged" * 999)
    assert "--rebuild" in labtem("history", "history").err
    assert labtem("history", "history", "--rebuild", "--json").json["nights"] == before


def test_a_dead_radiator_cannot_become_the_baseline(night):
    assert night("--baseline", "--fault", "radiator-off").code == 1
    assert night().code == 4


def test_simulated_nights_and_real_ones_stay_apart(night):
    night("--baseline")
    with closing(sqlite3.connect("history/history.sqlite")) as database, database:
        database.execute("UPDATE nights SET simulated = 0")
    assert night().code == 4


def test_a_certificate_is_a_reference_for_a_driven_dipole(night):
    driven = {
        "drive": "0 dBm",
        "scheme": "gtem-6",
        "bands": None,
        "frequencies": ["100 MHz", "200 MHz"],
    }
    night("--out", "first", **driven)
    shutil.rmtree("history")
    truth = witness("first")["truth"]
    rows = [
        f"{f},{p}\n"
        for f, p in zip(truth["frequency_hz"], truth["radiated_power_dbm"], strict=True)
    ]
    Path("certificate.csv").write_text("frequency_hz,radiated_power_dbm\n" + "".join(rows))
    assert night(certificate="certificate.csv", **driven).code == 0
    assert night("--fault", "cable-loss=3", certificate="certificate.csv", **driven).code == 1


def test_machines_are_told(night):
    Path("alert.py").write_text("import os\nopen('told', 'w').write(os.environ['LABTEM_MESSAGE'])")
    flags = "--junit", "out.xml", "--on-failure", f'"{sys.executable}" alert.py'

    def counts():
        suite = ElementTree.parse("out.xml").getroot()
        return int(suite.get("failures")), int(suite.get("errors"))

    night("--baseline", *flags)
    assert counts() == (0, 0) and not Path("told").exists()
    night("--fault", "cable-loss", *flags)
    assert counts() == (2, 0) and "flat loss" in Path("told").read_text()
    night("--fault", "stall", *flags)
    assert counts() == (0, 1) and "stalled" in Path("told").read_text()


@pytest.mark.reports
@pytest.mark.parametrize(
    ("verdict", "policy", "expected"),
    [
        ("pass", {"require_pass": True}, "pass, 2020-02-03"),
        ("fail", {}, "fail, 2020-02-03"),
        (
            "fail",
            {"require_pass": True},
            "may not measure: its last self-check, on 2020-02-03, ended as: fail",
        ),
        ("pass", {"max_age": "2 days"}, "is too old"),
    ],
)
def test_a_measurement_states_the_last_self_check_or_is_refused(
    labtem, edit, verdict, policy, expected
):
    History(Path("history")).record(
        [Entry("1", "2020-02-03T02:00:00.000+00:00", MOTORISED, True, "", verdict)]
    )
    bench = edit("benches/gtem-motorised.toml", self_check=policy | {"history": "../history"})
    ended = labtem("run", SEQUENCES / "iec-3.toml", "--simulate-bench", bench, "--out", "run")
    assert ended.code == (0 if "," in expected[:5] else 3)
    assert expected in (ended.err if ended.code else Path("run/report.html").read_text("utf-8"))


def test_a_slip_fails_where_the_certificate_is_silent(night):
    first = night("--baseline").json
    rows = zip(first["frequency_hz"], first["level_dbm"][0], strict=True)
    table = "".join(f"{frequency},1,{level}\n" for frequency, level in rows)
    Path("certificate.csv").write_text(f"frequency_hz,position,level_dbm\n{table}")
    assert night(certificate="certificate.csv").code == 0
    assert night("--fault", "axis-slip=40", certificate="certificate.csv").code == 1


def test_the_reflection_is_judged_at_the_cells_port(labtem, edit):
    def baseline(reflection_paths, **changes):
        paths = [{"channel": "a", "switch": {"A": 0}}, *reflection_paths]
        bench = edit("benches/gtem-motorised.toml", paths=paths)
        sequence = edit("self-check.toml", **LINES | changes)
        flags = "--baseline", "--fault", "reflection=0.08", "--json"
        return labtem("run", sequence, "--simulate-bench", bench, *flags)

    direct = {"channel": "reflection", "receiver": "vna", "parameter": "S22", "switch": {"A": 1}}
    assert baseline([direct], tolerances__reflection=0.1).code == 0
    padded = baseline([direct | {"corrections": [{"loss": "10 dB"}]}])
    assert padded.code == 1 and padded.json["reflection"] == pytest.approx(0.8, abs=0.02)
    assert baseline([], tolerances__reflection=0.1).code == 4
    unasked = baseline([])
    assert (
        unasked.code == 0 and "The cell's reflection was not measured." in unasked.json["reasons"]
    )


def test_a_rebuilt_history_keeps_out_a_night_with_an_overloaded_floor(night, labtem):
    assert night("--baseline", "--out", "history/first").code == 0
    with closing(sqlite3.connect("history/first/run.sqlite")) as database, database:
        database.execute(
            """UPDATE readings SET settings = replace(settings, '"overloaded": false',
            '"overloaded": true') WHERE stage = 'floor'"""
        )
    (rebuilt,) = labtem("history", "history", "--rebuild", "--json").json["nights"]
    assert rebuilt["verdict"] == "inconclusive" and night().code == 4


def test_a_low_reading_that_was_taken_again_fails_the_night(night, labtem):
    night("--baseline")
    night("--out", "run")
    with Run(Path("run")) as run:
        first = run.reading(1)
        low = first.arrays | {"level_dbm": first.arrays["level_dbm"] - 6}
        number = run.add(first.key, first.pose, Measurement(low, first.settings), counts=False)
    assert labtem("analyse", "run").code == 1
    assert labtem("set-aside", "run", "--reading", number, "--reason", "door open").code == 0
