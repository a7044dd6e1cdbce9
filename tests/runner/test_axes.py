"""Whole runs on controllers that have a sense of rotation and limits of their own."""

import shutil
import socket
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest
from pytest import approx

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.review.axes import review_axes
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.runner.transcript import Transcript
from labtem_drivers import DRIVERS, positioners
from labtem_sim import Motor, Simulator, Wiring, WorldSpec
from support import SEQUENCES, witness

SEQUENCE = SEQUENCES / "gtem-6.toml"


@pytest.fixture
def run(labtem):
    return lambda *arguments: labtem("run", *arguments, "--simulate", "--out", "run", "--json")


@pytest.fixture
def bench_with(edit):
    def call(driver, **keys):
        axis = DRIVERS[driver].capabilities.channels[0]
        return edit(
            "benches/gtem.toml",
            instruments__positioner__driver=driver,
            axes__turntable__axis=axis,
            **keys,
        )

    return call


@pytest.mark.parametrize("driver", positioners.DRIVERS)
def test_a_clockwise_controller_is_warned_of_until_its_sense_is_stated(bench_with, driver):
    def warned(**keys):
        bench = Document.read(Path(bench_with(driver, **keys))).parse(Bench)
        return bool(list(review_axes(bench, ["positioner"])))

    assert warned() == (driver != "grbl")
    assert not warned(axes__turntable__reversed=False)


def test_check_and_doctor_warn_of_an_unstated_sense(labtem, bench_with):
    bench = bench_with("maturo-ncd")
    assert "wrong way" in str(labtem("check", SEQUENCE, "--bench", bench, "--json").json)
    assert "wrong way" in str(labtem("doctor", "--bench", bench, "--simulate", "--json").json)


@pytest.fixture
def run_on_a_table_that_ends_at_zero(run, edit, bench_with):
    """The scheme needs half a turn, which this table can make only as −180°."""
    world = edit(
        "worlds/eut.toml",
        axes={"turntable": {"travel_deg": [-360, 0], "continuous": False}},
    )

    def call(lowest):
        keys = {"axes__turntable__reversed": True, "axes__turntable__min": lowest}
        bench = bench_with("ets-emcenter", **keys)
        return run(SEQUENCE, "--simulate-bench", bench, "--world", world, "--fault", "dirty=1")

    return call


def test_the_controllers_limits_are_held_against_the_plan(run_on_a_table_that_ends_at_zero):
    ended = run_on_a_table_that_ends_at_zero("-90 deg")
    assert ended.code == 2 and "limits its travel to -360° to 0°" in ended.err
    assert witness("run")["state"]["moves"] == 0


def test_a_dirty_table_reaches_a_place_by_another_number(run_on_a_table_that_ends_at_zero):
    found = run_on_a_table_that_ends_at_zero("-180 deg").json
    truth = witness("run")["truth"]
    assert found["radiated_power_dbm"] == approx(truth["radiated_power_dbm"], abs=0.1)


def live_bench(path):
    return LiveBench(Preflight(Document.read(Path(path)).parse(Bench)), Transcript(None))


def test_another_innco_is_refused_by_its_serial_number(bench_with):
    wiring = Wiring({"positioner": "innco-co3000"}, motors=(Motor("tilt", "positioner", "DS1"),))
    with Simulator(WorldSpec(), wiring) as simulator:
        keys = {"address": simulator.addresses["positioner"], "serial": "1234"}
        keys = {f"instruments__positioner__{key}": value for key, value in keys.items()}
        live = live_bench(bench_with("innco-co3000", **keys))
        with pytest.raises(BenchFault, match="not serial number 1234"):
            live.connect("positioner")
        live.close(links_sound=True)


@pytest.fixture
def rotctld():
    """Hamlib's own server with its dummy rotator, which turns 6° a second."""
    if not (program := shutil.which("rotctld")):
        pytest.skip("Hamlib's rotctld is not installed")
    with closing(socket.create_server(("127.0.0.1", 0))) as free:
        port = free.getsockname()[1]
    with subprocess.Popen([program, "-m", "1", "-T", "127.0.0.1", "-t", str(port)]) as server:
        try:
            for _ in range(500):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.01)
            yield f"TCPIP::127.0.0.1::{port}::SOCKET"
        finally:
            server.kill()


def test_hamlibs_own_server_turns_its_dummy(bench_with, rotctld):
    keys = {"instruments__positioner__address": rotctld, "axes__turntable__reversed": True}
    live = live_bench(bench_with("rotctld", **keys))
    live.connect("positioner")
    live.move({"turntable": 2})
    assert live.angles_deg == {"turntable": -2}
    assert live.stocks["positioner"].state["travel of axis AZ"] == "-180° to 450°"
    assert live.close(links_sound=True) == []
