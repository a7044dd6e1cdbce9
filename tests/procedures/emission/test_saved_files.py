"""Emission tests from files saved by hand."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import DATA, SEQUENCES, port_waves, positions, power_dbm, random_sources, strict_json


def test_a_scan_gives_the_same_verdict_from_its_export_and_from_saved_traces(labtem, edit):
    sequence = edit("class-b.toml", bands=[{"start": "90 MHz", "stop": "150 MHz"}], final=None)
    live = labtem(
        "run",
        sequence,
        "--simulate",
        "--world",
        SEQUENCES / "worlds/loud.toml",
        "--out",
        "run",
        "--json",
    )
    labtem("export", "run", "--out", "out")
    for reading in strict_json(Path("out/raw.json").read_text())["readings"]:
        rows = np.column_stack([reading["arrays"][name] for name in ("frequency_hz", "level_dbm")])
        name = "{stage}{position}.csv".format(**reading["key"])
        np.savetxt(name, rows, delimiter=",", header="Frequency (Hz),Level (dBm)", comments="")
    traces = [f"scan{n}.csv" for n in range(1, 7)]
    for files in (["out/readings.csv"], [*traces, "--ambient", "ambient1.csv"]):
        again = labtem(
            "analyse",
            *files,
            "--sequence",
            "out/sequence.toml",
            "--bench",
            "out/bench.toml",
            "--json",
        )
        assert again.code == live.code == 1
        for key in ("margin_db", "noise_field_dbuv_m", "expanded_uncertainty_db"):
            assert again.json[key] == approx(live.json[key])


def test_touchstone_files_serve_a_phase_scheme(labtem):
    source = random_sources(1, seed=1)
    (waves,), _ = port_waves(positions("gtem-12"), *source, 1e8)
    names = [f"p{n}.s2p" for n in range(1, 13)]
    for name, ratio in zip(names, waves / np.sqrt(1e-4), strict=True):
        Path(name).write_text(f"# MHz S RI R 50\n100 0 0 {ratio.real} {ratio.imag} 0 0 0 0\n")
    flags = "--scheme", "gtem-12", "--e0", 9, "--drive", -10, "--json"
    found = labtem("analyse", *names, *flags).json
    assert found["radiated_power_dbm"] == approx(power_dbm(*source, 1e8))
    assert found["electric_moment"][0] == approx(abs(source[0][0]))
    assert "alphabetical order" in labtem("analyse", *sorted(names), *flags).err


TABLE = DATA / "published/ngu-eq-5-18.iec-3.csv"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TABLE, "--e0", 9), "--scheme"),
        ((TABLE, "--scheme", "iec-3"), "--e0"),
        ((TABLE, "--scheme", "iec3", "--e0", 9), "did you mean 'iec-3'"),
        ((TABLE, "--scheme", "iec-3", "--e0", 0), "e0 must be"),
        ((TABLE, "--scheme", "iec-3", "--e0", "nan"), "not a number"),
        ((TABLE, "--scheme", "iec-3", "--e0", 9, "--distance", -3), "distance"),
        ((TABLE, "--scheme", "gtem-6", "--e0", 9), "position 4"),
        ((TABLE, TABLE, "--scheme", "iec-3", "--e0", 9), "3 exports"),
        (("lost.csv",), "does not exist"),
        ((".",), "not a run"),
    ],
)
def test_bad_input_gets_a_message_and_json_stays_json(labtem, arguments, message):
    ended = labtem("analyse", *arguments, "--json")
    assert ended.code == ended.json["exit_code"] == 2 and message in ended.err
