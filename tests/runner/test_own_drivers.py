"""What a live bench sees to itself, since a lab's own driver or a dead link may not."""

import math
from itertools import count
from types import MethodType

import numpy as np
import pytest
from pyvisa.constants import StatusCode
from pyvisa.errors import VisaIOError

from fake_drivers import Person, Rack, Shown, new_run
from labtem.actions.ratio import Ratio
from labtem.errors import BenchFault
from labtem.procedures.registry import outside_modules_in_use
from labtem.runner.live_bench import LiveBench
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.runner.transcript import Transcript
from labtem.store.reading import Key
from labtem.workflow import run_sequence
from labtem.workflow.endings import describe
from labtem_drivers import DRIVERS, AxisError, DriverError, RatioSweep, Stock, Trace

SWEEP = Step(Key("scan"), Ratio(RatioSweep("S21", 1e8, 2e8, 2, 100, -10)))
AT_HZ, RATIOS = np.array([1e8, 2e8]), np.array([0.1j, 0.2])


@pytest.fixture
def rack():
    instruments = {"vna": {"driver": "rs-znb"}, "positioner": {"driver": "ets-2090"}}
    cell, axes = {"kind": "tem", "e0": 10}, {"turntable": {"axis": "1"}}
    return Rack({"cell": cell, "instruments": instruments, "axes": axes})


@pytest.fixture
def live(rack):
    live = LiveBench(rack.preflight, Transcript(None), time_scale=0)
    live.open("vna")
    live.open("positioner")
    return live


@pytest.fixture
def runner(live):
    with new_run() as run:
        yield Runner(run, live, Shown())


def give(fake, method, *outcomes):
    """Each call returns or raises the next outcome, and the last one stays."""
    left = list(outcomes)

    def call(device, *_):
        outcome = left.pop(0) if len(left) > 1 else left[0]
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    setattr(fake, method, MethodType(call, fake))


@pytest.mark.parametrize(("returned", "told"), [(70, "70"), (math.nan, "nan"), (None, "0")])
def test_a_move_that_ends_elsewhere_is_a_fault(rack, live, returned, told):
    give(rack["positioner"], "move", returned)
    with pytest.raises(BenchFault, match=f"the turntable was sent to 90°, but is at {told}°"):
        live.move({"turntable": 90})


@pytest.mark.parametrize(
    ("angles", "stands"),
    [([40, 42, 43], True), ([AxisError("stalled")], True), ([DriverError("silent")], False)],
)
def test_a_move_that_was_cut_short_is_stopped_again_and_watched(rack, live, angles, stands):
    give(rack["positioner"], "move", KeyboardInterrupt())
    give(rack["positioner"], "angle", *angles)
    with pytest.raises(KeyboardInterrupt):
        live.move({"turntable": 90})
    rack.heard()
    assert (live.close(False) == []) == stands
    heard = [call.split()[1] for call in rack.heard() if call.startswith("positioner")]
    assert heard == ["stop", "reopen", "stop", "close"]


def test_an_axis_that_turns_on_after_its_stop_is_told_of(rack, live):
    give(rack["positioner"], "move", KeyboardInterrupt())
    angles = count()
    rack["positioner"].angle = lambda axis: next(angles)
    with pytest.raises(KeyboardInterrupt):
        live.move({"turntable": 90})
    (problem,) = live.close(False)
    assert problem.startswith("Axis 1 may still be moving")


@pytest.mark.parametrize(
    ("trace", "cause"),
    [
        (Trace(AT_HZ, 0 * RATIOS), "exactly zero"),
        (Trace(AT_HZ, np.nan * RATIOS), "holds no number"),
        (Trace(AT_HZ, np.array([-60.0, -61.0])), "looks like decibels"),
        (Trace(2 * AT_HZ, RATIOS), "not from 1e\\+08 to 2e\\+08 Hz"),
        (Trace(AT_HZ, RATIOS[:1]), "1 ratios at 2 frequencies"),
        (Trace(AT_HZ[:0], RATIOS[:0]), "0 ratios"),
    ],
)
def test_a_trace_that_is_not_of_the_sweep_is_not_stored(rack, runner, trace, cause):
    give(rack["vna"], "measure_ratio", trace)
    with pytest.raises(BenchFault, match=cause):
        runner.take([SWEEP])
    assert not runner.run.count()


def test_a_trace_needs_no_level_and_may_have_any_settings(rack, runner):
    give(rack["vna"], "measure_ratio", Trace(AT_HZ, RATIOS, {"raw": b"x", "z": np.complex64(1j)}))
    assert runner.read(SWEEP).settings == {"source_dbm": -10, "raw": "b'x'", "z": "1j"}


@pytest.mark.parametrize("error", [OSError("port gone"), VisaIOError(StatusCode.error_timeout)])
def test_a_ports_own_error_is_a_fault_of_the_link(rack, runner, error):
    give(rack["vna"], "measure_ratio", error, Trace(AT_HZ, RATIOS))
    runner.take([SWEEP])
    assert runner.run.count() == 1 and "vna reopen" in rack.heard()


def test_an_error_from_elsewhere_is_not_laid_to_a_link(rack, runner):
    give(rack["vna"], "measure_ratio", Trace(AT_HZ, RATIOS))
    give(runner.run, "add", OSError("disk"))
    with pytest.raises(OSError, match="disk"):
        runner.take([SWEEP])


def test_a_generator_whose_driver_confirms_no_level_offset_is_warned_of():
    rack = Rack(
        {"cell": {"kind": "tem", "e0": 10}, "instruments": {"generator": {"driver": "rs-smb"}}}
    )
    live = LiveBench(rack.preflight, Transcript(None))
    live.open("generator")
    (caution,) = live.take_stock("generator").cautions
    assert "confirms no level offset" in caution
    give(rack["generator"], "take_stock", Stock({"level offset": "0"}))
    assert not live.take_stock("generator").cautions


class Faulty(DRIVERS["keysight-x"]):
    def __init__(self, *_, **__):
        raise KeyError("model")


def test_a_defect_is_not_laid_to_labtem_alone(tmp_path, request):
    request.addfinalizer(outside_modules_in_use.clear)
    sequence, bench = tmp_path / "sequence.toml", tmp_path / "bench.toml"
    sequence.write_text('scheme = "iec-3"\nfrequencies = ["100 MHz"]')
    bench.write_text(
        'name = "Own"\ncell = { kind = "gtem", e0 = 9 }\npaths = [{ channel = "a" }]\n'
        f'[instruments.analyser]\ndriver = "{__name__}:Faulty"\n'
        'address = "TCPIP::127.0.0.1::1::SOCKET"'
    )
    with pytest.raises(KeyError) as raised:
        run_sequence(sequence, bench=bench, out=tmp_path / "run", operator=Person(None))
    assert describe(raised.value)[1].startswith(f"a defect in {__name__}, or else in labtem")
