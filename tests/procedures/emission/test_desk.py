"""The desk scan in a simulated open cell, with broadcast ambients."""

import tomllib
from pathlib import Path

import numpy as np
from pytest import approx

from labtem.store.run import Run
from labtem.workflow.runs import stored_job
from support import SEQUENCES, power_dbm

WORLD = tomllib.loads((SEQUENCES / "worlds/desk.toml").read_text("utf-8"))
STATIONS_HZ = [ambient["frequency_hz"] for ambient in WORLD["ambients"]]
FM = [{"start": "85 MHz", "stop": "105 MHz"}]


def test_the_shipped_scan_passes_and_recovers_the_boards_power(labtem):
    ended = labtem("run", SEQUENCES / "desk-scan.toml", "--simulate", "--json")
    found = ended.json
    assert found["verdict"] == "pass" and found["ambients_hz"] == approx(STATIONS_HZ, abs=60e3)
    frequency_hz, found_dbm = np.array(found["frequency_hz"]), np.array(found["radiated_power_dbm"])
    clock, loop = WORLD["sources"]
    for at_hz in [*(48e6 * np.arange(1, 21)), *loop["tones_hz"]]:
        moments = np.zeros((2, 1, 3))
        if at_hz in loop["tones_hz"]:
            moments[1] = loop["magnetic"]
        else:
            moments[0] = np.multiply(clock["electric"], min(1, clock["rolloff_hz"] / at_hz))
        top_dbm = found_dbm[abs(frequency_hz - at_hz) < 120e3].max()
        assert top_dbm == approx(power_dbm(*moments, at_hz)[0], abs=0.5), at_hz
    left_out = [any(low < hz < high for low, high in found["judged_hz"]) for hz in STATIONS_HZ]
    assert left_out == [False, False, True, True, True, False]
    assert [round(family["fundamental_hz"] / 1e6) for family in found["harmonic_families"]] == [48]
    assert ended.err.count("Place the EUT") == 4 and "Position 1: highest at 48 MHz" in ended.err


def test_no_list_of_the_euts_lines_holds_a_station(labtem, edit):
    sequence = edit("desk-scan.toml", bands=FM, eut={"size": ["3 cm"] * 3}, final={"margin": 12})
    shown = labtem("run", sequence, "--simulate", "--out", "run").out
    before, _, rest = shown.partition("\nAmbients\n")
    listed, _, after = rest.partition("\nChecks\n")
    assert "98.5 MHz" in listed and "96 MHz" in before and "96 MHz" in after
    assert not any(f"{mhz} MHz" in before + after for mhz in (89.1, 98.5, 104.3))
    with Run(Path("run")) as run:
        previewer = stored_job(run).procedure.previewer()
        for reading in (*run.readings("ambient"), *run.readings("scan")):
            previewer.add(reading)
    preview = previewer.preview()
    listed_hz = [1e6 * float(row.cells[0].split()[0]) for row in preview.listing.rows]
    assert listed_hz[0] == 96e6 and abs(np.subtract.outer(listed_hz, STATIONS_HZ)).min() > 150e3
    assert "ambient" in [curve.kind for curve in preview.curves]


def test_a_one_port_bench_is_pointed_to_a_scheme_that_it_can_run(labtem, edit):
    for bench in ("desk", "gtem-manual"):
        flags = "--bench", SEQUENCES / f"benches/{bench}.toml"
        ended = labtem("check", edit("desk-scan.toml", scheme="tem-6", bands=FM), *flags)
        assert ended.code == 2 and 'scheme = "iec-3", or "gtem-6"' in ended.err
        assert labtem("check", edit("desk-scan.toml", scheme="gtem-6", bands=FM), *flags).code == 0
