"""Simulated emission runs, judged by what the simulator knows."""

import numpy as np
import pytest
from pytest import approx

from labtem.store.run import Run
from support import SEQUENCES, witness

BENCHES, WORLDS = SEQUENCES / "benches", SEQUENCES / "worlds"
SHORT_BAND = [{"start": "90 MHz", "stop": "150 MHz"}]


@pytest.fixture
def run(labtem):
    def call(sequence, *flags, out="run"):
        return labtem("run", sequence, "--simulate", "--out", out, "--json", *flags)

    return call


@pytest.mark.parametrize(
    ("name", "bench", "changes"),
    [
        ("tem-6", "tem", {}),
        ("tem-6", "tem-vna", {}),
        ("tem-6", "tem", {"phase": None, "drive": None}),
        ("tem-6", "tem", {"tilt": "30 deg"}),
        ("gtem-6", "gtem", {}),
        ("gtem-6", "gtem", {"drive": "-5 dBm"}),
        ("gtem-6", "gtem-manual", {}),
        ("gtem-12", "gtem", {}),
        ("gtem-12", "gtem-coupled", {}),
        ("gtem-12", "tem", {}),
        ("gtem-24", "gtem-motorised", {}),
    ],
)
def test_a_run_recovers_the_eut(run, edit, name, bench, changes):
    sequence = edit(
        f"{name}.toml",
        frequencies=["50 MHz", "70 MHz" if name == "tem-6" else "200 MHz"],
        **changes,
    )
    ended = run(sequence, "--simulate-bench", BENCHES / f"{bench}.toml")
    found, seen = ended.json, witness("run")
    assert ended.code == 0 and found["simulated"] and found["complete"]
    assert found["radiated_power_dbm"] == approx(seen["truth"]["radiated_power_dbm"], abs=0.1)
    if "phase = true" in sequence.read_text():
        assert np.array(found["phase_deg"]) == approx(np.array(seen["truth"]["phase_deg"]), abs=2)
    assert not seen["state"]["rf_on"] and not seen["state"]["cell_opened_with_rf_on"]


def test_with_only_a_turntable_gtem_12_takes_six_placements(run, edit):
    run(edit("gtem-12.toml", frequencies=["100 MHz"]))
    assert witness("run")["state"]["placements"] == 6


@pytest.mark.parametrize(
    ("analyser", "positioner", "axis"),
    [
        ("rs-fsv", "ets-2090", "1"),
        ("rigol-dsa800", "ets-emcenter", "2A"),
        ("siglent-ssa3000x", "innco-co3000", "DT1"),
        ("tinysa", "maturo-ncd", "1"),
    ],
)
def test_one_sequence_runs_on_other_makers_instruments(run, edit, analyser, positioner, axis):
    bench = edit(
        "benches/gtem.toml",
        instruments__analyser__driver=analyser,
        instruments__positioner__driver=positioner,
        axes__turntable__axis=axis,
        axes__turntable__reversed=True,
    )
    found = run(SEQUENCES / "gtem-6.toml", "--simulate-bench", bench).json
    assert found["radiated_power_dbm"] == approx(
        witness("run")["truth"]["radiated_power_dbm"], abs=0.1
    )


def test_a_turntable_that_counts_backward_and_a_test_point_off_centre(run, edit):
    bench = edit("benches/tem.toml", axes__tilt__reversed=True, cell__e0=[3, 11])
    found = run(SEQUENCES / "tem-6.toml", "--simulate-bench", bench).json
    assert found["phase_deg"][0] == approx([0, 80, 60, -80, -60, -45], abs=2)


@pytest.mark.parametrize(("world", "code"), [("loud", 1), ("noisy-receiver", 4)])
def test_class_b(run, world, code):
    """The released tests hold that it passes in its own, quiet world."""
    ended = run(SEQUENCES / "class-b.toml", "--world", WORLDS / f"{world}.toml")
    frequency = ended.json["frequency_hz"]
    assert ended.code == code
    assert (frequency[0], frequency[-1]) == approx((30e6, 1e9)) and np.diff(frequency).max() <= 60e3


def test_an_eut_that_iec_3_passes_and_gtem_6_rightly_fails(run, edit):
    ended = {
        scheme: run(
            edit("class-b.toml", scheme=scheme, bands=SHORT_BAND),
            "--world",
            WORLDS / "hidden-from-iec-3.toml",
            out=scheme,
        )
        for scheme in ("iec-3", "gtem-6")
    }
    assert (ended["iec-3"].code, ended["gtem-6"].code) == (0, 1)
    # Its upright electric moment alone makes 30·k·m/r at 10 m, and the ground adds over 4 dB.
    assert 20 * np.log10(30 * 2.096 * 4e-6 / 10) + 120 + 4 > 30


def test_the_quasi_peak_reading_decides_and_not_the_prescan(run, edit):
    source = {"electric": [0, 4e-6, 0], "tones_hz": [100e6], "quasi_peak_db": -8}
    found = run(
        edit("class-b.toml", bands=SHORT_BAND),
        "--world",
        edit("worlds/quiet.toml", sources=[source]),
    ).json
    peak = max(found["standard_oats_field_dbuv_m"])
    assert peak > 30 and found["verdict"] == "pass"
    assert max(found["field_dbuv_m"]) == approx(peak - 8, abs=0.3)


def test_a_dwell_catches_an_intermittent_eut(run, edit):
    world = edit(
        "worlds/quiet.toml", sources=[{"electric": [1e-5] * 3, "tones_hz": [100e6], "period_s": 1}]
    )
    found = [
        run(
            edit("gtem-6.toml", frequencies=["100 MHz"], receiver__dwell=dwell),
            "--world",
            world,
            out=dwell[0],
        ).json["radiated_power_dbm"][0]
        for dwell in ("1 ms", "2 s")
    ]
    (true,) = witness("2")["truth"]["radiated_power_dbm"]
    assert found[0] < true - 10 and found[1] == approx(true, abs=0.1)


def test_a_verdict_from_the_moments_says_so(run, edit):
    found = run(edit("gtem-12.toml", limit={"name": "fcc-a", "field": "moments"})).json
    assert found["verdict_field"] == "oats_field_dbuv_m" and found["verdict"] == "fail"
    assert found["field_dbuv_m"] == found["oats_field_dbuv_m"]


def test_a_large_eut_and_one_off_centre_are_warned_of(run, edit):
    world = edit("worlds/eut.toml", off_centre_m=[0, 0, 0.05])
    warnings = " ".join(
        run(edit("gtem-12.toml", eut__size=["30 cm"] * 3), "--world", world).json["warnings"]
    )
    assert all(words in warnings for words in ("electrically large", "over a third", "z +5.0 cm"))


def test_an_overload_is_met_with_attenuation_or_else_flagged(run, edit, tmp_path):
    def world(moment):
        return edit("worlds/quiet.toml", sources=[{"electric": [moment] * 3, "tones_hz": [100e6]}])

    sequence = edit("gtem-6.toml", frequencies=["100 MHz"])
    found = run(sequence, "--world", world(0.015)).json
    assert found["radiated_power_dbm"] == approx(
        witness("run")["truth"]["radiated_power_dbm"], abs=0.1
    )
    with Run(tmp_path / "run") as stored:
        assert {r.settings["attenuation_db"] for r in stored.readings()} == {20}
    flagged = run(sequence, "--world", world(2), out="strong")
    assert flagged.code == 4 and "overloaded" in flagged.json["reasons"][0]
