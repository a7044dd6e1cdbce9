"""The safe state and the signals, call by call, with fake drivers."""

import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from fake_drivers import Person, Rack, parsed
from labtem.config.bench import Bench
from labtem.errors import BenchFault, InputError, Interrupted
from labtem.runner import live_bench
from labtem.runner.live_bench import LiveBench
from labtem.runner.locks import instrument_lock
from labtem.runner.signals import Signals
from labtem.runner.transcript import Transcript
from labtem.workflow.bench_access import locks_of, safely
from labtem_drivers import DriverError, SetupError

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
STOPS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGTTIN", "SIGTTOU"]
UNSAFE = "RF MAY STILL BE ON at the generator at FAKE::generator: turn it off by hand."


def racked(homing=False, generator=None, **more):
    return Rack(
        {
            "cell": {"kind": "tem", "e0": 10},
            "instruments": {
                "generator": {"driver": "rs-smb", "max_level": "0 dBm", **(generator or {})},
                "vna": {"driver": "keysight-pna"},
                "positioner": {"driver": "grbl"},
            },
            "axes": {"turntable": {"axis": "X", "min": -90, "max": 180, "homing": homing}},
            **more,
        }
    )


def opened(rack, operator=None, time_scale=1):
    live = LiveBench(rack.preflight, Transcript(None), operator, time_scale)
    for role in rack.bench.roles:
        live.open(role)
    rack.heard()
    return live


@pytest.fixture
def rack():
    return racked(homing=True)


def test_a_home_angle_is_refused_if_the_driver_cannot_be_told_of_it():
    rack = racked(axes={"turntable": {"axis": "X", "homing": True, "home_angle": 30}})
    with pytest.raises(SetupError, match=r"remove axes\.turntable\.home_angle"):
        opened(rack).connect("positioner")


def test_connecting_turns_a_source_off_before_anything_else(rack):
    live = LiveBench(rack.preflight, Transcript(None))
    live.connect("generator")
    order = ["open", "rf_off", "is_rf_on", "identify", "prepare"]
    assert rack.heard() == [f"generator {call}" for call in order]
    assert live.identities == {"generator": "MAKER,model,123,1.0"}
    live.open("generator")
    assert rack.heard() == ["generator reopen", "generator rf_off", "generator is_rf_on"]


def test_a_driver_gets_the_bench_files_link_settings():
    rack = racked(generator={"timeout": "3 s", "baud_rate": 9600})
    log = Transcript(Path("log"))
    LiveBench(rack.preflight, log).open("generator")
    options = rack["generator"].options
    options.pop("listener")(">", "*RST")
    log.close()
    assert Path("log").read_text().endswith(" generator > *RST\n")
    library = rack.bench.roles["generator"].visa_library
    assert options == {"timeout_s": 3, "baud_rate": 9600, "visa_library": library}
    assert rack["generator"].address == "FAKE::generator"


@pytest.mark.parametrize(("loses", "stop"), [(False, ["positioner stop X"]), (True, [])])
def test_opening_stops_a_controller_unless_that_loses_its_position(rack, loses, stop):
    rack["positioner"].loses_position = loses
    LiveBench(rack.preflight, Transcript(None)).open("positioner")
    assert rack.heard() == ["positioner open", *stop]


@pytest.mark.parametrize(
    ("given", "identity", "error"),
    [
        ({}, "Other,model,123,1", "not what driver rs-smb is for"),
        ({"identity": "oth.r"}, "Other,model,123,1", "not what driver"),
        ({"identity": "other"}, "Other,model,123,1", None),
        ({"serial": "123"}, "Maker,model,123", None),
        ({"serial": "456"}, "Maker,model,123", "FAKE::generator is .*not serial number 456"),
        ({"serial": "456"}, "Maker,model", None),
    ],
)
def test_an_identity_must_fit(given, identity, error):
    rack = racked(generator=given)
    rack["generator"].identity = identity
    live = opened(rack)
    if error:
        with pytest.raises((DriverError, BenchFault), match=error):
            live.identify("generator")
    else:
        assert live.identify("generator") == identity


def test_an_instrument_may_not_change_its_identity(rack):
    live = opened(rack)
    live.identify("vna")
    rack["vna"].identity = "Maker,another"
    with pytest.raises(DriverError, match="it now says it is 'Maker,another'"):
        live.identify("vna")


def test_rf_off_is_confirmed_for_the_sources_named(rack):
    live = opened(rack)
    live.rf_off(["vna", "positioner", "generator2"])
    assert rack.heard() == ["vna rf_off", "vna is_rf_on"]
    rack["generator"].stuck_on = True
    with pytest.raises(DriverError, match=r"^its output stays on$"):
        live.rf_off()
    assert live.current == "generator"


def test_a_level_over_the_limit_never_reaches_the_generator(rack):
    live = opened(rack)
    with pytest.raises(BenchFault, match="over the bench's limit"):
        live.tune("generator", 1e8, 0.01)
    assert rack.heard() == []
    assert live.tune("generator", 1e8, 0) == {"level_dbm": 0}
    assert rack.heard() == ["generator tune 100000000.0 0", "generator rf_on"]


def test_only_a_path_with_poles_is_switched():
    rack = Rack(
        {
            "cell": {"kind": "tem", "e0": 10},
            "instruments": {"switch": {"driver": "minicircuits-rc"}},
        }
    )
    live = opened(rack)
    live.route({})
    live.route({"A": 1})
    assert rack.heard() == ["switch route {'A': 1}"]


def test_an_axis_is_homed_once_and_moved_only_when_it_must(rack):
    live = opened(rack)
    live.move({"turntable": 90})
    assert rack.heard() == ["positioner find_zero True 27.0", "positioner move X 90 10.0 0.5"]
    live.move({"turntable": 90.5})
    assert rack.heard() == ["positioner angle X"] and live.angles_deg == {"turntable": 90}
    live.move({"turntable": 90.6})
    live.move({})
    assert rack.heard() == ["positioner move X 90.6 10.0 0.5", "positioner move X 0 10.0 0.5"]
    live.open("vna")
    assert live.angles_deg == {"turntable": 0}
    live.open("positioner")
    rack.heard()
    live.move({})
    assert rack.heard() == ["positioner find_zero True 27.0", "positioner move X 0 10.0 0.5"]


@pytest.mark.parametrize(
    ("angles_deg", "cause"),
    [
        ({"tilt": 1}, "no axis called tilt"),
        ({"turntable": 200}, "200° is outside the travel of the turntable"),
        ({}, "the turntable moved by itself, from 0° to -0.6°"),
    ],
)
def test_a_move_that_cannot_be_trusted_is_a_fault(rack, angles_deg, cause):
    live = opened(rack)
    live.move({})
    rack["positioner"].angle_deg = -0.6
    with pytest.raises(BenchFault, match=cause):
        live.move(angles_deg)


def test_a_zero_is_set_by_hand_only_with_rf_off():
    rack = racked()
    person = Person(rack, "pause")
    live = opened(rack, person)
    rack["generator"].on = True
    with pytest.raises(Interrupted, match=r"^paused$"):
        live.move({})
    live.move({})
    assert "positioner find_zero False 27.0" in rack.heard()
    text = "The positioner has reset. Set each of its axes to the zero mark by hand."
    assert person.asked == [([text], False)] * 2
    with pytest.raises(BenchFault, match="nobody is there"):
        opened(rack).move({})


def test_the_benchs_time_is_scaled(rack, monkeypatch):
    slept, clock = [], iter([10.0, 11.0, 13.0])
    monkeypatch.setattr(live_bench.time, "sleep", slept.append)
    opened(rack, time_scale=0.5).wait(4)
    assert slept == [2]
    with monkeypatch.context() as patch:
        patch.setattr(live_bench.time, "perf_counter", lambda: next(clock))
        real = opened(rack, time_scale=0.5).stopwatch(0.25)
        assert [real(), real()] == [2, 6]
    simulated = opened(rack, time_scale=0).stopwatch(0.25)
    assert [simulated(), simulated()] == [0.25, 0.5]


FIRST = ["generator rf_off", "vna rf_off", "positioner stop X"]
LAST = ["generator close", "vna close", "positioner close"]


@pytest.mark.parametrize(
    ("sound", "confirming"),
    [(True, ["rf_off", "is_rf_on"]), (False, ["reopen", "rf_off", "is_rf_on"])],
)
def test_closing_sends_off_and_stop_before_it_waits_for_anything(rack, sound, confirming):
    live = opened(rack)
    assert live.close(sound) == []
    confirmed = [f"{role} {call}" for role in ("generator", "vna") for call in confirming]
    heard = rack.heard()
    assert heard[:-3] == [*FIRST, *confirmed] and sorted(heard[-3:]) == sorted(LAST)
    assert live.close(sound) == [] and rack.heard() == []


@pytest.mark.parametrize(("failures", "problems"), [(1, []), (2, [UNSAFE])])
def test_a_source_gets_two_fresh_links(rack, failures, problems):
    live = opened(rack)
    rack["generator"].faults = {"rf_off": 2, "reopen": failures, "close": 1}
    rack["vna"].on = True
    assert live.close(True) == problems
    assert not rack["vna"].on and set(LAST) <= set(rack.heard())


@pytest.mark.parametrize("lost", [0, 1])
def test_an_axis_that_did_not_hear_its_stop_is_reached_anew(rack, lost):
    live = opened(rack)
    rack["positioner"].faults = {"stop": 1, "reopen": lost}
    moving = "An axis may still be moving: the positioner at FAKE::positioner cannot be reached."
    assert live.close(True) == ([moving] if lost else [])


@pytest.mark.parametrize("error", [None, ZeroDivisionError(), Interrupted("stopped")])
def test_any_ending_leaves_rf_off(rack, error):
    try:
        with safely(rack.preflight, Path("log"), "someone") as live:
            assert live.operator == "someone" and live.preflight is rack.preflight
            live.open("generator")
            live.tune("generator", 1e8, -10)
            if error:
                raise error
    except BaseException as raised:
        assert raised is error
    else:
        assert error is None
    assert not rack["generator"].on and Path("log").exists()
    assert ("generator reopen" in rack.heard()) == bool(error)


@pytest.mark.parametrize(
    ("error", "message"),
    [(None, UNSAFE), (BenchFault("stalled"), f"stalled\n{UNSAFE}"), (KeyError("x"), UNSAFE)],
)
def test_rf_that_stays_on_outranks_any_ending(rack, error, message):
    with pytest.raises(BenchFault) as raised, safely(rack.preflight, None, None) as live:
        live.open("generator")
        rack["generator"].stuck_on = True
        if error:
            raise error
    assert str(raised.value) == message and raised.value.__cause__ is error


@pytest.mark.parametrize(
    ("more", "slept_s"),
    [({}, 2), ({"simulator": {"operator": "FAKE::operator", "time_scale": 0.25}}, 0.5)],
)
def test_only_a_simulated_bench_scales_time(monkeypatch, more, slept_s):
    slept = []
    monkeypatch.setattr(live_bench.time, "sleep", slept.append)
    with safely(racked(**more).preflight, None, None) as live:
        live.wait(2)
    assert slept == [slept_s]


def test_no_signal_cuts_the_teardown_short(rack):
    with suppress(Interrupted), safely(rack.preflight, None, None) as live:
        live.open("generator")
        rack["generator"].close = lambda: signal.raise_signal(signal.SIGINT)
        live.open("vna")
    assert "vna close" in rack.heard()


def test_every_instrument_needs_an_address_and_has_a_lock(rack):
    assert locks_of(rack.bench) == {
        instrument_lock(f"FAKE::{role}"): f"the {role} of bench 'Rack'" for role in rack.bench.roles
    }
    instruments = {"generator": {"driver": "rs-smb"}}
    unaddressed = {"name": "Rack", "cell": {"kind": "tem", "e0": 10}, "instruments": instruments}
    with pytest.raises(InputError, match="bench 'Rack' gives no address for: generator"):
        locks_of(parsed(Bench, unaddressed))


@posix
@pytest.mark.parametrize("name", STOPS)
def test_only_the_first_signal_raises_and_the_handler_is_given_back(name):
    number, heard = getattr(signal, name), []
    before = signal.signal(number, lambda *_: heard.append(name))
    try:
        with Signals():
            with pytest.raises(Interrupted, match=f"^stopped by {name}$"):
                signal.raise_signal(number)
            ignored = signal.getsignal(number) == signal.SIG_IGN
            assert ignored == (name in ("SIGTSTP", "SIGTTIN", "SIGTTOU"))
            signal.raise_signal(number)
        signal.raise_signal(number)
        assert heard == [name]
    finally:
        signal.signal(number, before)


@posix
@pytest.mark.parametrize(("name", "stays"), [("SIGHUP", True), ("SIGINT", False)])
def test_of_ignored_signals_only_the_hang_up_stays_ignored(name, stays):
    number = getattr(signal, name)
    before = signal.signal(number, signal.SIG_IGN)
    try:
        with Signals():
            assert (signal.getsignal(number) == signal.SIG_IGN) == stays
    finally:
        signal.signal(number, before)


@posix
def test_a_server_may_be_suspended():
    suspend, end = signal.getsignal(signal.SIGTSTP), signal.getsignal(signal.SIGTERM)
    with Signals(may_suspend=True):
        assert signal.getsignal(signal.SIGTSTP) == suspend
        assert signal.getsignal(signal.SIGTERM) != end


def test_another_thread_leaves_the_signals_alone():
    seen = []

    def look():
        with Signals():
            seen.append(signal.getsignal(signal.SIGINT))

    thread = threading.Thread(target=look)
    thread.start(), thread.join()
    assert seen == [signal.getsignal(signal.SIGINT)]
