"""The live look against the twins, with no browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tomli_w

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import BenchFault, InputError, Interrupted
from labtem.runner.locks import holding
from labtem.runner.operator import Display
from labtem.runner.stopping import StopRequest
from labtem.store.reading import Key, Reading
from labtem.store.run import Run
from labtem.workflow.bench_access import locks_of
from labtem.workflow.look import looking as module
from labtem.workflow.look.held import SweepsHeld
from labtem.workflow.look.looking import Looking
from labtem.workflow.look.setup import LookSource
from support import LIGHT

NARROW = {"start": "40 MHz", "stop": "260 MHz", "attenuation": "0 dB"}
MOMENT = 1e-5  # A·m, upright


@pytest.fixture(autouse=True)
def _no_pause(monkeypatch):
    monkeypatch.setattr(module, "_SIMULATED_SWEEP_S", 0)


def simulated(moment=MOMENT, **keys):
    source = {"electric": [0, moment, 0], "comb_hz": 48e6}
    Path("world.toml").write_text(tomli_w.dumps({"sources": [source]}))
    return LookSource(Path.cwd(), simulate=True, world=Path("world.toml"), **keys)


def look(source, *between_sweeps, choices=NARROW):
    """Calls each function after a sweep, and stops after the next."""
    display, to_do, last = Display(), list(between_sweeps), [()]
    display.stop_request = StopRequest()

    def on_change(_):
        if (sweep := looking._now.held.last) is last[0]:
            return
        last[0] = sweep
        assert not display.stop_request.reason, "it went on after a stop"
        if to_do:
            to_do.pop(0)(looking)
        else:
            display.stop_request.request("enough")

    looking = Looking(source, on_change)
    looking.choose(choices)
    with pytest.raises(Interrupted, match="enough"):
        looking.sweep_on(display)
    return looking


def views_of(looking):
    return {view.title: view for view in looking.status()[1]}


def test_it_shows_the_port_level_the_field_and_the_clock():
    views = views_of(look(simulated()))
    port, field = views["At the port"], views["Estimated field"]
    # The wave is e0·m/2 in √W. The world's cable loses what the bench's table says.
    port_dbuv = 20 * np.log10(9.06 * MOMENT / 2 * np.sqrt(50)) + 120
    assert port.traces[0].level_at(96e6) == pytest.approx(port_dbuv, abs=0.5)
    # Three such positions: √3 times the dipole's own ηkm/4πr, nearly doubled by the ground.
    own_v_m = 120 * np.pi * (2 * np.pi * 96e6 / LIGHT) * MOMENT / (4 * np.pi * 10)
    gain_db = field.traces[0].level_at(96e6) - 20 * np.log10(np.sqrt(3) * own_v_m) - 120
    assert 4.5 < gain_db < 6
    assert field.families == ["48 MHz: harmonics 1–5"]
    assert (field.peaks[0].label, field.peaks[0].remark) == ("192 MHz", "4 × 48 MHz")
    margins_db = [[peak.limit - peak.level for peak in view.peaks] for view in (port, field)]
    assert margins_db[0] == pytest.approx(margins_db[1]) and field.peaks[0].limit == 30


def test_max_hold_keeps_the_highest_and_an_overload_until_it_is_reset():
    def sweep(levels, overloaded=False, attenuation_db=0):
        arrays = {"frequency_hz": np.array([1.0, 2.0]), "level_dbm": np.array(levels)}
        settings = {"overloaded": overloaded, "attenuation_db": attenuation_db}
        return [Reading(0, Key("last"), "", {}, arrays, settings, False)]

    held = SweepsHeld().after(sweep([5, 1], True, 20)).after(sweep([2, 3]))
    assert held.hold[0].arrays["level_dbm"].tolist() == [5, 3]
    assert (held.count, held.overloaded, held.hold[0].settings["attenuation_db"]) == (2, True, 20)
    again = held.without_hold().after(sweep([0, 0]))
    assert not again.hold[0].arrays["level_dbm"].any() and not again.overloaded
    frozen = held.with_frozen("hold").after(sweep([9, 9])).frozen[0]
    assert frozen.key.stage == "frozen" and frozen.arrays["level_dbm"].tolist() == [5, 3]


def test_a_new_limit_keeps_the_hold_and_new_sweeps_keep_only_the_frozen_trace():
    counts = []

    def widen(looking):
        counts.append(looking.status()[0]["sweeps"])
        looking.freeze("hold")
        looking.choose(NARROW | {"rbw": "1 MHz", "limit": "fcc-b"})

    looking = look(simulated(), lambda one: one.choose(NARROW | {"limit": ""}), widen)
    status, (field, _) = looking.status()
    assert (*counts, status["sweeps"]) == (2, 1)
    assert [trace.name for trace in field.traces[:3]] == ["Last sweep", "Max-hold", "Frozen"]
    assert "not measured alike: it had an RBW of 120 kHz." in " ".join(status["warnings"])
    assert "Max-hold" not in [trace.name for trace in looking.status(False)[1][0].traces]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"start": "3 GHz"}, r"^stop \(1 GHz\) must be above start"),
        ({"start": "soon"}, "^start: .*soon"),
        ({"stop": "100 GHz", "rbw": "1 MHz"}, "the analyser .* covers .* not 100 GHz"),
        ({"stop": "20 GHz"}, "cable.csv"),
        ({"attenuation": "90 dB"}, "at most .* dB of attenuation"),
        ({"detector": "quasi-peak"}, "would take about 4 h"),
        ({"rbw": "10 Hz"}, "narrow the span or widen the RBW"),
        ({"channel": "b"}, "has no path"),
        ({"limit": "../mine.csv"}, "no limit called"),
        ({"drive": "0 dBm"}, "no choice called 'drive'"),
    ],
)
def test_a_choice_is_refused_in_plain_words_and_changes_nothing(choices, message):
    looking = Looking(simulated(), lambda version: None)
    with pytest.raises(InputError, match=message):
        looking.choose(choices)
    assert looking.status()[0]["choices"] is None


def test_it_holds_the_locks_and_turns_off_what_was_left_on(served):
    simulator, bench = served("gtem", by_hand=True)
    locks = locks_of(Document.read(bench).parse(Bench))
    carriers = simulator.world.carriers
    carriers["generator"] = replace(carriers["generator"], on=True)

    def meanwhile(_):
        assert not simulator.state()["rf_on"]
        with pytest.raises(BenchFault, match="in use by another labtem"), holding(locks):
            pass

    quick = {"start": "40 MHz", "stop": "60 MHz"}
    looking = look(LookSource(Path.cwd(), bench), meanwhile, choices=quick)
    with holding(locks), pytest.raises(BenchFault, match="in use by another labtem"):
        looking.sweep_on(Display())
    assert looking.status()[0]["phase"] == "stopped"
    # Only the twins' own names say so here.
    assert looking.status()[0]["simulated"] and looking.save().mark == "SIMULATED"


def test_it_lets_go_of_the_bench_when_nobody_watches(monkeypatch):
    monkeypatch.setattr(module, "_UNWATCHED_S", 0)
    looking = Looking(simulated(), lambda version: None)
    looking.choose(NARROW)
    with pytest.raises(BenchFault, match="nobody has watched"):
        looking.sweep_on(Display())


def test_a_self_check_that_bars_runs_bars_a_look(edit):
    bench = edit("benches/gtem.toml", self_check__require_pass=True)
    with pytest.raises(BenchFault, match="may not measure"):
        look(simulated(bench=bench))


def test_an_overload_is_told_and_gives_no_verdict(labtem):
    cured = look(simulated(1e-2)).status()[0]
    assert not cured["overloaded"] and "taken again with" in cured["warnings"][0]
    looking = look(simulated(1e2))
    assert looking.status()[0]["overloaded"]
    ended = labtem("analyse", looking.save().folder, "--json")
    assert ended.code == 0 and not {"verdict", "checks"} & ended.json.keys()
    assert ended.json["overloaded"] and "OVERLOAD" in ended.json["warnings"][0]


@pytest.mark.reports
def test_a_saved_look_opens_in_every_command(labtem, monkeypatch):
    looking = look(simulated(), lambda one: one.freeze("last"))
    folder = looking.save('<b>"lid" off</b>', {"name": "=1+1"}).folder
    with Run(folder) as run:
        stored = {one.key.stage: one for one in run.readings()}
    assert stored.keys() == {"last", "hold", "frozen"}
    raw_dbm = looking._now.held.last[0].arrays["level_dbm"]
    assert np.array_equal(stored["last"].arrays["level_dbm"], raw_dbm)
    assert stored["hold"].settings.items() >= {"rbw_hz": 120e3, "sweeps_held": 2}.items()

    page = (folder / "report.html").read_text("utf-8")
    assert "SIMULATED" in page and "gives no verdict" in page and '<b>"lid"' not in page
    monkeypatch.setattr("labtem.workflow.outputs.write_report", lambda outcome, path: None)
    found = labtem("analyse", folder, "--json").json
    shown = views_of(looking)["Estimated field"].traces[1].level
    assert found["estimated_field_dbuv_m"] == pytest.approx(shown)
    assert found["simulated"] and "verdict" not in found
    assert labtem("export", folder).code == labtem("report", folder).code == 0
    assert "SIMULATED" in (folder / "export/result.csv").read_text("utf-8")

    halved = look(simulated(MOMENT / 2)).save().folder
    compared = labtem("compare", folder, halved, "--json").json
    assert [line["change_db"] for line in compared["lines"]] == pytest.approx([-6.02] * 5, abs=0.2)
    assert not compared["differences"]


def test_a_hybrids_output_is_shown_at_the_port_alone(edit):
    source = simulated(bench=edit("benches/tem.toml"))
    (view,) = views_of(look(source, choices=NARROW | {"channel": "sum"})).values()
    assert view.unit == "dBµV" and "No field is estimated" in view.note
