"""A stop from another thread, and the RF state that a display is told."""

import gc
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import pytest

from fake_drivers import Rack
from labtem.errors import BenchFault, Interrupted
from labtem.runner.operator import Display
from labtem.runner.stopping import StopRequest
from labtem.workflow.bench_access import safely
from support import wait_for

BENCH = {"cell": {"kind": "gtem", "e0": 9}, "instruments": {"generator": {"driver": "rs-smb"}}}


class Lamp(Display):
    def __init__(self):
        self.stop_request, self.states = StopRequest(), []

    def rf(self, state):
        self.states.append(state)


@pytest.fixture
def rack():
    rack, released = Rack(BENCH), threading.Event()
    rack["generator"].read = rack["generator"].read_bytes = lambda: released.wait(600)
    yield rack
    released.set()


@pytest.mark.parametrize(
    "block", [lambda live: live.wait(600), lambda live: live["generator"].read()]
)
def test_a_stop_ends_a_wait_or_a_read_and_the_bench_is_made_safe(rack, block):
    lamp = Lamp()

    def work():
        with safely(rack.preflight, None, None, lamp) as live:
            live.open("generator")
            live.tune("generator", 1e8, -30)
            block(live)

    with ThreadPoolExecutor() as pool:
        working = pool.submit(work)
        wait_for(lambda: rack["generator"].on or working.done())
        threading.Timer(0.05, lamp.stop_request.request, ["enough"]).start()
        ending = working.exception(30)
    assert isinstance(ending, Interrupted) and str(ending) == "enough"
    assert not rack["generator"].on and "generator reopen" in rack.calls
    assert lamp.states == ["unknown", "off", "on", "off"]


def test_rf_that_cannot_be_confirmed_off_is_never_shown_as_off(rack):
    lamp = Lamp()
    with suppress(BenchFault), safely(rack.preflight, None, None, lamp) as live:
        live.open("generator")
        generator = live["generator"]
        live.rf_off()
        generator.rf_on()
        rack["generator"].faults["is_rf_on"] = 99
    assert lamp.states == ["unknown", "off", "on", "off", "on", "unknown"]


def test_one_thread_serves_every_read_and_ends_with_the_driver():
    def time_out():
        raise TimeoutError("the instrument's own")

    driver = SimpleNamespace(read=threading.current_thread, read_bytes=time_out)
    StopRequest().cut_into_reads(driver)
    reader = driver.read()
    with pytest.raises(TimeoutError, match="instrument's own"):
        driver.read_bytes()
    assert driver.read() is reader is not threading.current_thread()
    del driver
    wait_for(lambda: gc.collect() >= 0 and not reader.is_alive())
