"""However a run ends, RF is off and nothing is lost."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from benchmarks.soak import soak
from labtem.errors import BenchFault
from labtem.runner.locks import holding, instrument_lock
from labtem.store.run import Run
from labtem.workflow import run_sequence
from labtem_drivers import DRIVERS, DriverError
from support import LABTEM, SEQUENCES, wait_for, witness

SEQUENCE = SEQUENCES / "gtem-12.toml"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or terminals")


def rf_on(simulator):
    return simulator.world.carriers["generator"].on


def started(bench, sequence=SEQUENCE, **options):
    command = [*LABTEM, "run", sequence, "--bench", bench, "--out", "run"]
    return subprocess.Popen(
        command, **{"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | options
    )


@posix
@pytest.mark.parametrize("names", ["SIGINT SIGINT SIGINT", "SIGTERM", "SIGHUP", "SIGTSTP"])
def test_a_signal_turns_rf_off(served, edit, names):
    simulator, bench = served(time_scale=1)
    process = started(bench, edit("gtem-12.toml", receiver__if_bandwidth="1 Hz"))
    wait_for(lambda: rf_on(simulator))
    for name in names.split():
        process.send_signal(getattr(signal, name))
    message = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "labtem resume" in message and "Traceback" not in message
    assert not simulator.state()["rf_on"]


@posix
def test_a_signal_stops_a_moving_axis(served):
    simulator, bench = served(time_scale=1)
    table, process = simulator.world.stage.axes["turntable"], started(bench)
    wait_for(lambda: table.angle > 1)
    process.terminate()
    process.communicate(timeout=60)
    wait_for(lambda: not table.moving)
    assert table.angle < 170


def test_the_next_connection_makes_a_bench_safe_even_where_it_does_not_use_it(served):
    simulator, bench = served("gtem")
    simulator.twins["generator"].dispatch("OUTP:STAT 1")
    run_sequence(SEQUENCES / "iec-3.toml", bench=bench, out="run")
    assert not simulator.state()["rf_on"] and not simulator.state()["cell_opened_with_rf_on"]
    assert Path("run/transcript.log").read_text().count("generator > OUTP:STAT 0")


def test_one_failed_teardown_skips_no_other(served, monkeypatch):
    simulator, bench = served()

    def jammed(*_):
        raise DriverError("jammed")

    def break_down(vna, sweep):
        monkeypatch.setattr(DRIVERS["rs-smb"], "rf_off", jammed)
        vna.output = 1
        raise ZeroDivisionError

    monkeypatch.setattr(DRIVERS["keysight-pna"], "measure_ratio", break_down)
    with pytest.raises(BenchFault, match="RF MAY STILL BE ON at the generator"):
        run_sequence(SEQUENCE, bench=bench, out="run")
    assert not simulator.world.carriers["vna"].on
    assert "positioner > !" in Path("run/transcript.log").read_text()


def test_two_runs_cannot_hold_one_bench(served, labtem):
    simulator, bench = served()
    with holding({instrument_lock(simulator.addresses["vna"].replace("TCPIP", "TCPIP0")): "it"}):
        ended = labtem("run", SEQUENCE, "--bench", bench, "--out", "run")
    assert ended.code == 3 and "in use by another labtem" in ended.err
    assert not Path("run").exists() and not simulator.state()["readings"]


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("gtem", {}, "needs an operator"),
        ("gtem-motorised", {"axes__rotator__homing": False}, "confirm its zero"),
    ],
)
def test_a_prompt_with_nobody_to_answer_is_an_error_at_the_start(
    served, labtem, name, changes, cause
):
    _, bench = served(name, by_hand=True, **changes)
    ended = labtem("run", SEQUENCES / "gtem-6.toml", "--bench", bench, "--out", "run")
    assert ended.code == 2 and cause in ended.err and not Path("run").exists()


def test_a_controller_with_no_homing_is_zeroed_by_hand_after_each_reset(labtem, edit):
    bench = edit("benches/gtem.toml", axes__turntable__homing=False)
    ended = labtem(
        "run", SEQUENCE, "--simulate-bench", bench, "--fault", "controller-reset=3", "--json"
    )
    assert ended.err.count("zero mark") == 2 and max(ended.json["fit_residual"]) < 0.01


def test_a_dirty_controller_that_homes_away_from_zero_measures_at_the_true_angles(
    labtem, edit, monkeypatch
):
    monkeypatch.setattr(DRIVERS["grbl"], "_BOOT_S", 0.5)
    bench = edit("benches/gtem.toml", axes__turntable__home_angle="35 deg")
    ended = labtem("run", SEQUENCE, "--simulate-bench", bench, "--fault", "dirty=1", "--json")
    assert max(ended.json["fit_residual"]) < 0.01


def test_a_full_disk_stops_the_run_and_it_resumes(labtem, monkeypatch):
    add = Run.add

    def filling(run, *reading):
        if run.count() == 10:
            run._db.execute("PRAGMA max_page_count = 1")  # SQLite's own "disk is full"
        return add(run, *reading)

    with monkeypatch.context() as patch:
        patch.setattr(Run, "add", filling)
        ended = labtem("run", SEQUENCE, "--simulate", "--out", "run")
    assert ended.code == 3 and "disk is full" in ended.err and not witness("run")["state"]["rf_on"]
    found = labtem("resume", "run", "--json").json
    assert found["radiated_power_dbm"] == approx(
        witness("run")["truth"]["radiated_power_dbm"], abs=0.1
    )


@posix
@pytest.mark.slow
def test_a_short_soak(tmp_path):
    assert soak(kills=2, folder=tmp_path) == 2


@posix
@pytest.mark.slow
def test_an_operator_repeats_and_pauses_at_a_terminal(served, labtem):
    simulator, bench = served("gtem-manual", by_hand=True)

    def operate(arguments, answers):
        master, slave = os.openpty()
        process = subprocess.Popen(
            [*LABTEM, *arguments], stdin=slave, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL
        )
        for answer in answers:
            shown = b""
            while not shown.endswith(b"p to pause: "):
                shown += (more := os.read(process.stderr.fileno(), 4096))
                assert more, shown
            if not answer and b"Place" in shown:
                simulator.twins["operator"].follow(shown.decode())
            os.write(master, f"{answer}\n".encode())
        process.communicate(timeout=60)
        os.close(master), os.close(slave)
        return process.returncode

    assert (
        operate(
            ["run", SEQUENCES / "iec-3.toml", "--bench", bench, "--out", "run"],
            ["", "what", "r", "", "p"],
        )
        == 130
    )
    assert operate(["resume", "run"], ["", "", ""]) == 0
    with Run(Path("run")) as run:
        assert [(r.key.position, r.superseded) for r in run.readings()][::4] == [
            (1, True),
            (1, False),
            (2, False),
            (3, False),
        ]
    expected = labtem("run", SEQUENCES / "iec-3.toml", "--simulate", "--json").json
    found = labtem("analyse", "run", "--json").json
    assert found["simulated"] and found["radiated_power_dbm"] == approx(
        expected["radiated_power_dbm"], abs=0.1
    )
