"""Limits at the port: the IC method in simulation, and saved traces."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.workflow import analyse_files
from support import SEQUENCES, port_waves, turn

HZ = 30e6 + 50e3 * np.arange(401)
LIMIT = "start_mhz,stop_mhz,limit_dbuv\n30,50,40\n"


def true_dbuv(frequency_hz):
    """In each orientation, from the world file's moments, 45 mm under the septum."""
    volts = 0
    for source in tomllib.loads((SEQUENCES / "worlds/ic.toml").read_text("utf-8"))["sources"]:
        on_comb = "comb_hz" in source and frequency_hz % source["comb_hz"] == 0
        if on_comb or frequency_hz in source.get("tones_hz", ()):
            fall = min(1, source.get("rolloff_hz", np.inf) / frequency_hz)
            electric = fall * np.array([source.get("electric", [0, 0, 0])])
            magnetic = fall**2 * np.array([source["magnetic"]])
            rotations, e0 = [turn("y", 0), turn("y", -90)], (0, 50**0.5 / 0.045, 0)
            volts = abs(port_waves(rotations, electric, magnetic, frequency_hz, e0)[0][0]) * 50**0.5
    return 20 * np.log10(np.maximum(volts, 1e-12)) + 120


@pytest.mark.reports
def test_the_shipped_sequence_gives_the_higher_orientation_of_each_band(labtem):
    found = labtem(
        "run", SEQUENCES / "ic-emission.toml", "--simulate", "--out", "ic", "--json"
    ).json
    assert found["verdict"] == "pass" and "EXAMPLE" in found["limit"]
    assert found["judged_hz"] == [[150e3, 1e9]]
    lines_hz = np.union1d(20e6 * np.arange(1, 51), [7.3728e6, 221.184e6, 663.552e6])
    for band in found["bands"]:
        inside_hz = lines_hz[(lines_hz >= band["start_hz"]) & (lines_hz <= band["stop_hz"])]
        true = np.array([true_dbuv(at_hz) for at_hz in inside_hz])
        assert band["level_dbuv"] == approx(true.max(), abs=0.5)
        assert band["orientation"] == true.max(axis=0).argmax() + 1
    assert [band["orientation"] for band in found["bands"]] == [1, 1, 2, 2]
    page = Path("ic/report.html").read_text("utf-8")
    assert "IEC 61967-2" in page and "dBµV/m" not in page


def saved(name, *lines, head=""):
    level = np.full(len(HZ), 10.0)
    for mhz, dbuv in lines:
        level[np.isclose(HZ, mhz * 1e6)] = dbuv
    rows = "\n".join(f"{hz:.0f},{dbuv}" for hz, dbuv in zip(HZ, level, strict=True))
    Path(name).write_text(f"{head}Frequency (Hz),Level (dBuV)\n{rows}\n")
    Path("limit.csv").exists() or Path("limit.csv").write_text(LIMIT)
    return name


@pytest.mark.parametrize(("dbuv", "code"), [(39.9, 0), (40.1, 1)])
def test_one_trace_needs_no_scheme_and_no_e0(labtem, dbuv, code):
    ended = labtem("analyse", saved("a.csv", (40, dbuv)), "--limit", "limit.csv", "--json")
    assert ended.code == code and min(ended.json["margin_db"]) == approx(40 - dbuv)
    assert ended.json["bands"][0]["frequency_hz"] == 40e6


def test_the_higher_trace_is_judged_after_the_paths_loss(labtem):
    Path("bench.toml").write_text(
        'name = "b"\ncell.kind = "tem"\ninstruments.analyser.driver = "tinysa"\n'
        'paths = [{ corrections = [{ loss = "3 dB" }] }]'
    )
    files = saved("a.csv", (40, 35)), saved("b.csv", (40, 38))
    found = labtem(
        "analyse", *files, "--limit", "limit.csv", "--bench", "bench.toml", "--json"
    ).json
    assert found["verdict"] == "fail" and found["bands"][0]["orientation"] == 2
    assert found["bands"][0]["level_dbuv"] == approx(41)


def test_a_saved_ambient_is_not_the_ics(labtem):
    on, off = saved("on.csv", (35, 50), (40, 30)), saved("off.csv", (35, 50))
    found = labtem("analyse", on, "--ambient", off, "--limit", "limit.csv", "--json").json
    assert found["verdict"] == "inconclusive" and found["ambients_hz"] == [35e6]
    assert found["bands"][0]["frequency_hz"] == 40e6
    assert analyse_files(on, ambient=off, limit="limit.csv").data["ambients_hz"] == [35e6]


def test_an_ambient_in_a_trace_that_was_not_taken_is_no_failure(labtem):
    off = saved("off.csv", (35, 50))
    rows = (f"{hz:.0f},{10 + 40 * (hz == 35e6)},{9 + 42 * (hz == 35e6)}" for hz in HZ)
    Path("on.csv").write_text("\n".join(["Frequency (Hz),Trace 1 (dBuV),Trace 2 (dBuV)", *rows]))
    found = labtem("analyse", "on.csv", "--ambient", off, "--limit", "limit.csv", "--json").json
    assert {one["name"]: one["outcome"] for one in found["checks"]}["other traces"] == "passed"


@pytest.mark.parametrize(
    ("head", "flags", "check"),
    [
        ("RBW,1000,Hz\n", ("--limit", "limit.csv"), "RBW"),
        ("Detector,Average\n", ("--limit", "limit.csv"), "detector"),
        ("", ("--sequence", SEQUENCES / "ic-emission.toml"), "orientations"),
    ],
)
def test_a_pass_at_the_port_is_earned(labtem, head, flags, check):
    found = labtem("analyse", saved("a.csv", head=head), *flags, "--json").json
    assert found["verdict"] == "inconclusive"
    assert check in [one["name"] for one in found["checks"] if not one["passed"]]


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        (LIMIT, ("--scheme", "iec-3", "--e0", 9), "is a limit in dBµV at the port"),
        (LIMIT, ("--distance", 3), "--distance is for a field"),
        ("start_mhz,stop_mhz,limit_dbuv,distance_m\n30,50,40,3", (), "has no distance"),
        ("start_mhz,stop_mhz,limit_dbuv_m,distance_m\n30,50,40,3", (), "give --scheme"),
        (
            "start_mhz,stop_mhz,limit_dbuv_m,distance_m\n30,50,40,3",
            ("--sequence", SEQUENCES / "ic-emission.toml"),
            "limits a field",
        ),
    ],
)
def test_a_field_and_a_voltage_are_never_mixed(labtem, table, flags, message):
    Path("limit.csv").write_text(table)
    ended = labtem("analyse", saved("a.csv"), "--limit", "limit.csv", *flags)
    assert ended.code == 2 and message in ended.err


def test_a_final_reading_clears_a_peak_at_the_port(labtem, edit):
    Path("limit.csv").write_text("start_mhz,stop_mhz,limit_dbuv,detector\n70,90,29,quasi-peak")
    Path("world.toml").write_text(
        "[[sources]]\nmagnetic = [4e-8, 0, 0]\ntones_hz = [80e6]\nquasi_peak_db = -5"
    )
    bands = [{"start": "78 MHz", "stop": "82 MHz"}]
    sequence = edit("ic-emission.toml", bands=bands, limit={"file": "limit.csv"}, final={})
    bench = edit("benches/gtem-motorised.toml", cell={"kind": "tem"})  # its motors stay idle
    found = labtem(
        "run", sequence, "--simulate-bench", bench, "--world", "world.toml", "--json"
    ).json
    (final,) = [one for one in found["finals"] if one["detector"] == "quasi-peak"]
    assert found["verdict"] == "pass" and final["prescan_dbuv"] > 29
    assert final["level_dbuv"] == approx(final["prescan_dbuv"] - 5, abs=0.5)


@pytest.mark.parametrize(
    ("angles", "is_blind"), [([0], True), ([0, 180], True), ([45, -45], False)]
)
def test_the_verdict_says_when_no_quarter_turn_was_read(labtem, angles, is_blind):
    files = [saved(f"{angle}deg.csv".replace("-", "m"), (40, 30)) for angle in angles]
    Path("s.toml").write_text(
        f'procedure = "port-emission"\norientations = {angles}\nlimit.file = "limit.csv"\n'
        'bands = [{ start = "30 MHz", stop = "50 MHz" }]'
    )
    found = labtem("analyse", *files, "--sequence", "s.toml", "--json").json
    assert ("quarter turn" in " ".join(found["reasons"])) == is_blind
