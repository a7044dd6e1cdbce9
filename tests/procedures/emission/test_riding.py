"""Runs with the reference antenna, judged by what the simulator knows."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.procedures.emission.stages import stored_stages
from labtem.store.run import Run
from labtem.workflow.job import Job
from labtem_drivers.vnas.keysight_pna import KeysightPna
from labtem_sim.analysers.response import trace_dbm
from support import SEQUENCES, witness

SHIPPED = SEQUENCES / "riding-reference.toml"
(EUT,) = tomllib.loads((SEQUENCES / "worlds/self-running.toml").read_text("utf-8"))["sources"]
RIDING_PATHS = tomllib.loads((SEQUENCES / "benches/gtem-riding.toml").read_text("utf-8"))["paths"]
LIMIT = {"name": "cispr32-b"}


def source(scale=1.0, **changes):
    """The shipped EUT, with one line."""
    moments = {kind: [scale * size for size in EUT[kind]] for kind in ("electric", "magnetic")}
    own = EUT | moments | {"comb_hz": None, "tones_hz": [100e6]} | changes
    return {key: value for key, value in own.items() if value is not None}


OTHER_CLOCK = {"electric": [3e-5, -2e-5, 0], "tones_hz": [100e6], "clock": 1}
TWO_POSITIONS = {"scheme": None, "positions": [{}, {"up": "right"}]}
QUIET = 0.01  # of the shipped EUT, which is then some dB under class B


@pytest.fixture
def run(labtem, edit):
    def call(*flags, world=None, bench=None, **changes):
        world = edit("worlds/self-running.toml", **(world or {}))
        bench = edit("benches/gtem-riding.toml", **(bench or {}))
        sequence = edit("riding-reference.toml", **{"frequencies": ["100 MHz"]} | changes)
        files = ("--world", world, "--simulate-bench", bench)
        return labtem("run", sequence, "--simulate", "--out", "run", "--json", *files, *flags)

    return call


def outcomes(found):
    return {check["name"]: check["outcome"] for check in found["checks"]}


def not_made(found):
    return {name for name, outcome in outcomes(found).items() if outcome == "not made"}


def phases_handed_on():
    """By frequency, whether the scan's readings have any phase."""
    with Run(Path("run")) as run:
        job = Job.load(run.document("sequence"), run.document("bench"))
        scan = stored_stages(run, job.sequence, job.bench)["scan"]
    return scan.readings.phase_known.any(axis=(1, 2)).tolist()


def assert_true_power(found):
    truth = witness("run")["truth"]
    assert found["radiated_power_dbm"] == approx(truth["radiated_power_dbm"], abs=0.1)


def assert_true_moments(found, rows=slice(None)):
    truth = witness("run")["truth"]
    for kind in ("electric_moment", "magnetic_moment"):
        ratio = np.array(found[kind][rows]) / truth[kind][rows]
        assert abs(20 * np.log10(ratio)).max() < 0.1
    assert np.array(found["phase_deg"][rows]) == approx(np.array(truth["phase_deg"][rows]), abs=2)


def test_the_shipped_sequence_recovers_the_moments(labtem):
    ended = labtem("run", SHIPPED, "--simulate", "--out", "run", "--json")
    found, state = ended.json, witness("run")["state"]
    assert ended.code == 0 and not found["warnings"] and not state["rf_on"]
    assert_true_moments(found)
    assert_true_power(found)
    names = (
        "phase or levels",
        *(f"reference {n}" for n in ("level", "spread", "mounting", "repeat")),
    )
    assert outcomes(found) == dict.fromkeys(names, "passed")
    assert phases_handed_on() == [True] * 4
    with Run(Path("run")) as run:
        assert not any("source_dbm" in reading.settings for reading in run.readings())


@pytest.mark.slow
def test_unlocked_sources_fall_back_to_levels_and_leave_the_other_lines(run):
    world = {"sources": [source(tones_hz=[50e6, 100e6]), OTHER_CLOCK]}
    instruments = {"instruments__vna__driver": "rs-znb"}
    ended = run(world=world, bench=instruments, frequencies=["50 MHz", "100 MHz"])
    found = ended.json
    assert ended.code == 0 and phases_handed_on() == [True, False]
    assert [line["phase"] for line in found["riding_lines"]] == ["common", "none"]
    assert found["phase_deg"][1] is None
    assert "Only levels are used at 100 MHz: the phase is not steady" in " ".join(found["warnings"])
    assert_true_moments(found, slice(1))
    assert_true_power(found)


def test_other_lines_without_a_phase_say_why(run):
    sources = [
        source(tones_hz=[50e6], spread_percent=0.5, wander_ppm=None),
        source(tones_hz=[100e6]),
        OTHER_CLOCK | {"tones_hz": [100.04e6]},
        source(tones_hz=[150e6], pulse={"rate_hz": 100, "width_s": 3e-3}, wander_ppm=None),
    ]
    frequencies = ["49.9 MHz", "100 MHz", "150 MHz"]
    found = run(world={"sources": sources}, frequencies=frequencies, **TWO_POSITIONS).json
    said = " ".join(found["warnings"])
    assert "at 49.9 MHz: no narrow line" in said and "at 100 MHz: a second line" in said
    assert "at 150 MHz: the phase is not steady" in said
    assert phases_handed_on() == [False] * 3 and not not_made(found)


def test_an_antenna_left_on_the_turntable_is_detected(run, monkeypatch):
    ended = run(world={"antenna__fixed_to": "turntable"})
    assert ended.code == 4 and not_made(ended.json) == {"reference spread", "reference mounting"}
    assert phases_handed_on() == [False]
    assert_true_moments(ended.json)
    # The residual alone is enough, where the reference's level gives nothing away.
    monkeypatch.setattr("labtem.procedures.emission.riding.lines.MOST_SPREAD_DB", 100)
    assert phases_handed_on() == [False]


def test_an_antenna_that_is_meant_to_be_on_the_turntable_gives_the_moments_from_pairs(run):
    paths = [RIDING_PATHS[0], RIDING_PATHS[1] | {"reference": "turntable antenna"}]
    ended = run(bench={"paths": paths})
    assert ended.code == 0 and ended.json["riding_lines"][0]["phase"] == "paired"
    assert phases_handed_on() == [False]
    assert_true_moments(ended.json)


@pytest.mark.parametrize(
    ("antenna", "check"),
    [
        ({"antenna__gain_db": -82}, "reference level"),
        ({"antenna__drift_deg_s": 0.3}, "reference repeat"),
        ({"antenna__at_m": [0.1, 0.3, 0.1]}, "reference spread"),
    ],
)
def test_a_poor_reference_is_named_and_gives_no_phase(run, antenna, check):
    ended = run(world=antenna, **TWO_POSITIONS)
    assert ended.code == 4 and check in not_made(ended.json)
    assert phases_handed_on() == [False]


def test_a_null_in_position_1_has_another_position_repeated(run):
    ended = run(world={"sources": [OTHER_CLOCK | {"electric": [3e-5, 0, 0]}]}, **TWO_POSITIONS)
    assert ended.code == 0 and "Position 2 came back" in ended.json["checks"][-1]["detail"]


def test_a_driver_that_cannot_read_r1_alone_still_gives_the_phase(run, monkeypatch):
    ratios_only = replace(KeysightPna.capabilities, parameters="S[1-4][1-4]|[AB]/R1")
    monkeypatch.setattr(KeysightPna, "capabilities", ratios_only)
    assert run(**TWO_POSITIONS).code == 0 and phases_handed_on() == [True]
    with Run(Path("run")) as stored:
        assert not any("r1" in reading.arrays for reading in stored.readings())


def test_what_only_the_search_saw_counts_against_a_pass(run, monkeypatch):
    """The EUT is loud only while the analyser's filter is narrow."""

    def loud_when_narrow(world, frequency_hz, rbw_hz, *rest, **more):
        return trace_dbm(world, frequency_hz, rbw_hz, *rest, **more) + (30 if rbw_hz < 1e4 else 0)

    monkeypatch.setattr("labtem_sim.analysers.base.trace_dbm", loud_when_narrow)
    ended = run(world={"sources": [source(QUIET)]}, limit=LIMIT, **TWO_POSITIONS)
    assert ended.code == 1 and phases_handed_on() == [False]
    assert "not that of the narrow line alone" in " ".join(ended.json["warnings"])


def test_a_line_that_wanders_gets_a_wider_if_bandwidth(run):
    found = run(world={"sources": [source(wander_ppm=150)]}, **TWO_POSITIONS).json
    assert found["riding_lines"][0]["phase"] == "common"
    with Run(Path("run")) as stored:
        assert min(r.settings["bandwidth_hz"] for r in stored.readings("phase")) >= 10e3


def test_a_sweep_finds_the_line_that_was_not_listed(run):
    sources = [source(QUIET), source(tones_hz=[101e6])]
    band = [{"start": "99 MHz", "stop": "102 MHz"}]
    ended = run(world={"sources": sources}, limit=LIMIT, bands=band, final={}, **TWO_POSITIONS)
    assert ended.code == 1 and "over the limit at 101 MHz" in ended.json["reasons"][0]
    assert sum(phases_handed_on()) == 1


@pytest.mark.parametrize(
    ("sources", "code", "doubts"),
    [
        ([source(QUIET)], 0, set()),
        ([source(QUIET), OTHER_CLOCK | {"electric": [3e-7, -2e-7, 0]}], 4, {"field"}),
    ],
)
def test_a_verdict_from_the_moments_is_earned(run, sources, code, doubts):
    limit = LIMIT | {"field": "moments"}
    ended = run(world={"sources": sources}, scheme="gtem-6", limit=limit)
    assert (ended.code, not_made(ended.json)) == (code, doubts)
    assert any(reason.startswith("Not measured") for reason in ended.json["reasons"])


def test_the_conditions_of_an_analysers_scan_still_hold(run):
    quiet = {"sources": [source(QUIET)]}
    ended = run(world=quiet, limit=LIMIT, receiver__rbw="30 kHz", **TWO_POSITIONS)
    assert (ended.code, not_made(ended.json)) == (4, {"RBW"})


def test_resuming_checks_the_reference(labtem, edit, served):
    simulator, bench = served("gtem-riding")
    sequence = edit("riding-reference.toml", frequencies=["100 MHz"], **TWO_POSITIONS)
    assert labtem("run", sequence, "--bench", bench, "--out", "run").code == 0
    assert labtem("set-aside", "run", "--position", 2, "--reason", "the door was open").code == 4
    simulator.world.faults["phase-jump"] = 20
    moved = labtem("resume", "run")
    assert moved.code == 3 and "the phase reference has moved" in moved.err
    del simulator.world.faults["phase-jump"]
    assert labtem("resume", "run", "--json").json["riding_lines"][0]["phase"] == "common"


@pytest.mark.parametrize(
    ("changes", "bench", "message"),
    [
        ({"drive": "0 dBm"}, {}, "has an antenna as its reference"),
        ({"repeat_first": False}, {}, "needs position 1 again"),
        ({"limit": LIMIT, "receiver__detector": "average"}, {}, "can read under the limit's"),
        ({"limit": LIMIT | {"field": "moments"}, "final": {}}, {}, "no verdict from the moments"),
        ({"frequencies": None, "bands": [{"cispr": "C"}]}, {}, "at listed lines only"),
        ({}, {"paths": RIDING_PATHS[1:]}, 'receiver = "analyser"'),
        ({}, {"paths": [RIDING_PATHS[1] | {"reference": "antena"}]}, "did you mean 'antenna'?"),
        ({}, {"paths": [RIDING_PATHS[1] | {"parameter": "S21"}]}, "and no others"),
        ({}, {"instruments__vna__driver": "librevna"}, "cannot measure A/R1"),
        (
            {"scheme": "gtem-6"},
            {"paths": [RIDING_PATHS[0], RIDING_PATHS[1] | {"reference": "turntable antenna"}]},
            "only with gtem-12",
        ),
    ],
)
def test_what_cannot_work_is_refused(run, changes, bench, message):
    ended = run(bench=bench, **changes)
    assert ended.code == 2 and message in ended.err
