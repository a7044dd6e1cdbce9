import datetime
from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from exercised import bench_with
from labtem_drivers import DRIVERS, AxisError, SetupError, Stock
from support import SEQUENCES

MANUAL = SEQUENCES / "benches/gtem-manual.toml"


def test_the_doctor_says_what_to_fix(served, labtem):
    due = {"instruments__analyser__calibration_due": datetime.date(2020, 1, 1)}
    simulator, bench = served("gtem", **due)
    well = labtem("doctor", "--bench", bench)
    assert well.code == 0 and "due on 2020-01-01" in well.out and not simulator.state()["rf_on"]
    simulator.twins["vna"].identity = "Acme,Toaster,1,1"
    simulator.twins["generator"].respond = lambda line: b""
    ill = labtem("doctor", "--bench", bench, "--json")
    found = {one["role"]: one for one in ill.json["instruments"]}
    assert ill.code == 3 and found["analyser"]["ok"]
    assert "Toaster" in found["vna"]["finding"] and "timeout" in found["generator"]["fix"]


def by_role(ended):
    return {one["role"]: one for one in ended.json["instruments"]}


def give_stock(monkeypatch, driver, **changes):
    model = replace(DRIVERS[driver].capabilities, **changes)
    monkeypatch.setattr(DRIVERS[driver], "take_stock", lambda _: Stock(capabilities=model))


def test_leftovers_and_cautions_are_shown_and_are_no_fault(labtem, monkeypatch):
    stock = Stock({"external gain": "20", "unit": "DBM"}, ["external gain"], ["it is cold."])
    monkeypatch.setattr(DRIVERS["keysight-x"], "take_stock", lambda _: stock)
    ended = labtem("doctor", MANUAL, "--simulate")
    assert ended.code == 0 and "A run will put right: external gain = 20\n" in ended.out
    assert "Found: unit = DBM\n" in ended.out and "Warning: it is cold." in ended.out


def test_it_changes_no_setting(served, labtem):
    simulator, bench = served("gtem", {"dirty": 3})
    twins = [simulator.twins[role] for role in ("analyser", "vna", "generator")]
    labtem("doctor", bench)  # RF goes off
    for twin in twins:
        twin.leave_dirty(np.random.default_rng(4))
    for twin in twins[1:]:
        twin.dispatch("OUTP:STAT 0" if twin.role == "generator" else "OUTP 0")
    before = [dict(twin.state) for twin in twins]
    labtem("doctor", bench)
    assert [twin.state for twin in twins] == before


def test_what_only_a_person_can_mend_is_a_fault(labtem, monkeypatch):
    def refuse(_):
        raise SetupError("its input is disconnected; reset the protection")

    monkeypatch.setattr(DRIVERS["keysight-x"], "take_stock", refuse)
    ended = labtem("doctor", MANUAL, "--simulate", "--json")
    found = by_role(ended)["analyser"]
    assert ended.code == 3 and "reset the protection" in found["finding"]
    assert found["fix"] and found["identity"]


def test_a_source_that_stays_on_is_a_fault_and_bars_switching(labtem, monkeypatch):
    monkeypatch.setattr(DRIVERS["rs-smb"], "is_rf_on", lambda _: True)
    ended = labtem("doctor", "--simulate", "--exercise", "--json")
    found = by_role(ended)
    assert ended.code == 3 and "RF MAY STILL BE ON" in found["generator"]["finding"]
    assert [trial["outcome"] for trial in found["generator"]["trials"]] == ["not tried"]
    assert not [trial for trial in found["switch"]["trials"] if trial["name"].startswith("pole ")]


@pytest.mark.parametrize(("max_level", "code", "words"), [(-30, 3, "lowest"), (20, 0, "at most")])
def test_max_level_is_held_against_the_model(labtem, edit, monkeypatch, max_level, code, words):
    give_stock(monkeypatch, "rs-smb", level_dbm=(-20, 15))
    bench = edit("benches/gtem.toml", instruments__generator__max_level=f"{max_level} dBm")
    ended = labtem("doctor", bench, "--simulate")
    assert ended.code == code and words in ended.out


def test_a_sequence_is_planned_against_the_model(labtem, monkeypatch):
    command = ("doctor", MANUAL, "--simulate", "--sequence", SEQUENCES / "iec-3.toml", "--json")
    assert labtem(*command).json["ok"]
    give_stock(monkeypatch, "keysight-x", frequency_hz=(9e3, 60e6))
    ended = labtem(*command)
    assert ended.code == 2 and not ended.json["ok"] and "to 60 MHz" in ended.json["problems"][0]


def test_a_pole_that_the_model_lacks_is_a_problem(labtem, monkeypatch):
    give_stock(monkeypatch, "minicircuits-rc", channels=("A", "B"))
    ended = labtem("doctor", "--simulate")
    assert ended.code == 2 and "the switch has no 'C'" in ended.out


def test_a_bench_that_contradicts_itself_is_not_ok(labtem, edit):
    bench = edit("benches/gtem-manual.toml", cell__e0=90.6)
    ended = labtem("doctor", bench, "--simulate")
    assert ended.code == 2 and "FAULT e0 is 90.6" in ended.out


@pytest.fixture
def turntable(tmp_path):
    path = tmp_path / "turntable.toml"
    data = bench_with("maturo-ncd")
    data["axes"]["turntable"] |= {"min": "-90 deg", "max": "90 deg"}
    path.write_text(tomli_w.dumps(data), "utf-8")
    return path


def test_an_axis_outside_its_limits_is_a_fault_and_is_not_moved(labtem, monkeypatch, turntable):
    monkeypatch.setattr(DRIVERS["maturo-ncd"], "angle", lambda *_: 120.0)
    ended = labtem("doctor", turntable, "--simulate", "--exercise", "--move")
    assert ended.code == 3 and "120°, outside its -90° to 90°" in ended.out
    assert "Not tried: turntable: move" in ended.out


def test_an_axis_that_reports_an_error_is_a_fault(labtem, monkeypatch, turntable):
    def stalled(*_):
        raise AxisError("it has stalled")

    monkeypatch.setattr(DRIVERS["maturo-ncd"], "status", stalled)
    ended = labtem("doctor", turntable, "--simulate")
    assert ended.code == 3 and "it has stalled" in ended.out


def test_a_continuous_table_is_within_its_limits_beside_zero(labtem, monkeypatch, turntable):
    monkeypatch.setattr(DRIVERS["maturo-ncd"], "modulo_360", True)
    monkeypatch.setattr(DRIVERS["maturo-ncd"], "angle", lambda *_: 359.9)
    assert labtem("doctor", turntable, "--simulate").code == 0


@pytest.mark.parametrize(
    ("travel", "code", "words"), [((0, 360), 0, "has -90° to 90°"), ((10, 80), 3, "its zero")]
)
def test_a_controllers_own_limits(labtem, monkeypatch, turntable, travel, code, words):
    give_stock(monkeypatch, "maturo-ncd", travel_deg={"0": travel})
    ended = labtem("doctor", turntable, "--simulate")
    assert ended.code == code and words in ended.out
