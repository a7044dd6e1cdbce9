"""Simulated runs whose evidence must not be dropped, each with a control that passes."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.store.reading import Measurement
from labtem.store.run import Run

NARROW = [{"start": "99 MHz", "stop": "101 MHz"}]


@pytest.fixture
def run(labtem, edit):
    def call(source, out="run", path=None, **changes):
        changes = {"scheme": "iec-3", "bands": NARROW, "eut": None} | changes
        sequence = edit("class-b.toml", **changes)
        world = edit("worlds/quiet.toml", sources=[source], path=path or {})
        return labtem("run", sequence, "--simulate", "--world", world, "--out", out, "--json").json

    return call


@pytest.fixture
def analysed(labtem):
    """Analyses ./run, and holds that its exported readings give the same."""

    def call():
        found = labtem("analyse", "run", "--json").json
        labtem("export", "run", "--out", "out")
        files = "--sequence", "out/sequence.toml", "--bench", "out/bench.toml"
        again = labtem("analyse", "out/readings.csv", *files, "--json").json
        assert again["verdict"] == found["verdict"]
        assert again["margin_db"] == approx(found["margin_db"], abs=1e-3)
        assert np.array(again["judged_hz"]) == approx(np.array(found["judged_hz"]))
        return found

    return call


def line(moment, hz=100e6, **more):
    return {"electric": [0, moment, 0], "tones_hz": [hz], **more}


def test_a_burst_once_a_minute_fails_and_a_pulsed_line_is_cleared(run, analysed):
    assert run(line(4e-5, period_s=60), "burst", receiver__dwell="60 s")["verdict"] == "fail"
    run(line(3.3e-6, quasi_peak_db=-6))
    found = analysed()
    assert found["verdict"] == "pass" and max(found["standard_oats_field_dbuv_m"]) > 30
    finals = {one["detector"]: one["field_dbuv_m"] for one in found["finals"]}
    assert finals["peak"] - finals["quasi-peak"] == approx(6, abs=0.3)


@pytest.mark.parametrize(("moment", "verdict"), [(1.4e-5, "fail"), (0.7e-5, "pass")])
def test_the_fcc_peak_limit(run, analysed, moment, verdict):
    bands = [{"start": "1.19 GHz", "stop": "1.21 GHz"}]
    source = line(moment, 1.2e9, average_db=-26)
    run(source, path={"noise_figure_db": 3}, bands=bands, limit__name="fcc-b")
    assert analysed()["verdict"] == verdict


def test_a_gap_and_a_change_of_bandwidth_are_told(run, analysed):
    bands = [*NARROW, {"start": "998 MHz", "stop": "1020 MHz"}]
    run(line(1e-7), path={"noise_figure_db": 3}, bands=bands, frequencies=["150 MHz"])
    found = analysed()
    assert found["verdict"] == "pass" and found["unjudged_hz"] == []
    assert np.array(found["judged_hz"]) / 1e6 == approx(
        np.array([[99, 101], [150, 150], [998, 1020]])
    )
    assert np.array(found["unmeasured_hz"]) / 1e6 == approx(
        np.array([[30, 99], [101, 998], [1020, 6000]])
    )


@pytest.mark.parametrize(("rise_db", "dropped"), [(0, False), (60, True)])
@pytest.mark.parametrize("how", ["repeated", "overloaded"])
def test_a_sweep_that_was_taken_again_counts(run, analysed, how, rise_db, dropped):
    run(line(1e-7), final=None)
    with Run(Path("run")) as stored:
        first = next(stored.readings("scan"))
        loud = first.arrays["level_dbm"] + rise_db * (first.arrays["frequency_hz"] > 100.9e6)
        name = "level_dbm" if how == "repeated" else "overloaded_at_0_db"
        earlier = Measurement(first.arrays | {name: loud}, first.settings)
        number = stored.add(first.key, first.pose, earlier, counts=how == "overloaded")
    found = analysed()
    expected = {"repeated": "fail", "overloaded": "inconclusive"}[how] if dropped else "pass"
    assert found["verdict"] == expected
    assert (f"in reading {number}," in found["reasons"][0]) == (expected == "fail")


def test_a_final_reading_that_was_taken_again_counts(run, analysed):
    run(line(3.3e-6, quasi_peak_db=-6))
    with Run(Path("run")) as stored:
        for final in list(stored.readings("final")):
            markers = [m | {"level_dbm": m["level_dbm"] + 6} for m in final.settings["markers"]]
            louder = replace(final, settings=final.settings | {"markers": markers})
            stored.add(final.key, final.pose, louder, counts=False)
    assert analysed()["verdict"] == "fail"


@pytest.mark.parametrize(("level_dbm", "code"), [(-50, 1), (-101, 0)])
@pytest.mark.parametrize("limit", ["cispr32-b", "own.csv"])
def test_traces_above_1_ghz_are_judged_at_3_m(labtem, limit, level_dbm, code):
    Path("own.csv").write_text(
        "start_mhz,stop_mhz,limit_dbuv_m,distance_m,detector\n30,1000,37,10,\n1000,3000,70,3,peak\n"
    )
    rows = (f"{mhz},{level_dbm if mhz == 2000 else -101}\n" for mhz in range(900, 2100))
    Path("t.csv").write_text("Frequency (MHz),Level (dBm)\n" + "".join(rows))
    flags = "--scheme", "iec-3", "--e0", 9, "--limit", limit, "--json"
    ended = labtem("analyse", *["t.csv"] * 3, *flags)
    assert ended.code == code and ended.json["limit_distance_m"][::1100] == [10, 3]


def test_check_says_when_a_sequence_takes_no_final_readings(labtem, edit):
    def told(**changes):
        ended = labtem("check", edit("class-b.toml", bands=NARROW, **changes))
        return "takes no final readings" in ended.out + ended.err

    assert told(final=None) and not told()


def test_a_final_dwell_that_is_too_short_is_no_pass_in_the_export_either(run, analysed):
    run(line(3.3e-6, quasi_peak_db=-6), final={"dwell": "20 ms", "listen": "20 ms"})
    assert analysed()["verdict"] == "inconclusive"
