"""A set-up that contradicts itself gives no pass, by any route."""

import datetime
from pathlib import Path

import pytest

from labtem.procedures.self_check.history import Entry, History
from labtem.workflow.job import Job
from support import SEQUENCES

OFF_CENTRE = {"width": "1.4 m", "height": "1 m", "septum_width": "0.86 m"}


def analyse(labtem, *flags):
    rows = "".join(f"100e6,{position},-100\n" for position in (1, 2, 3))
    Path("readings.csv").write_text(f"frequency_hz,position,level_dbm\n{rows}")
    return labtem("analyse", "readings.csv", "--scheme", "iec-3", "--json", *flags)


def not_made(ended):
    return [one["name"] for one in ended.json.get("checks", ()) if one["outcome"] == "not made"]


def test_e0_against_the_septum_in_saved_files(labtem, edit):
    bench = edit("benches/gtem-manual.toml", cell__septum_height="10 cm")
    wrong = analyse(labtem, "--bench", bench)
    assert (wrong.code, not_made(wrong)) == (4, ["e0"])
    assert analyse(labtem, "--bench", bench, "--e0", 70.7).code == 0


def test_a_new_run_is_refused_and_a_stored_one_is_flagged(labtem, edit):
    sequence = edit("iec-3.toml", frequencies=["100 MHz"])
    bench = edit("benches/gtem.toml", as_name="benches/wrong.toml", cell__e0=70)
    assert labtem("check", sequence, "--bench", bench).code == 2
    refused = labtem("run", sequence, "--simulate-bench", bench, "--out", "run")
    assert refused.code == 2 and "septum" in refused.err and not Path("run").exists()
    assert labtem("run", sequence, "--simulate", "--out", "run").code == 0
    assert not_made(labtem("analyse", "run", "--bench", bench, "--json")) == ["e0"]
    assert labtem("analyse", "run", "--e0", 70).code == 4
    assert labtem("analyse", "run", "--e0", 12).code == 0


def test_the_cells_septum_height_serves_a_geometry_without_one(labtem, edit):
    def power_dbm(**changes):
        bench = edit("benches/gtem-manual.toml", cell__e0=None, **changes)
        return analyse(labtem, "--bench", bench).json["radiated_power_dbm"]

    within = OFF_CENTRE | {"septum_height": "0.75 m"}
    assert power_dbm(cell__geometry=OFF_CENTRE) == power_dbm(
        cell__geometry=within, cell__septum_height=None
    )


@pytest.mark.parametrize(("height", "expected"), [("28 cm", ["EUT size"]), ("8 cm", [])])
def test_an_eut_that_fills_the_gap_passes_no_immunity_test(run_in_field, edit, height, expected):
    size = ["8 cm", height, "8 cm"]
    ended = run_in_field(
        edit("immunity.toml", bands=None, frequencies=["90 MHz"], positions=[{}], eut__size=size)
    )
    assert (ended.code, not_made(ended)) == (4 if expected else 0, expected)


def test_a_cables_table_is_no_hybrid(labtem, edit):
    def check(scheme, *more):
        corrections = [{"name": "Cable", "file": "../tables/cable.csv"}, *more]
        paths = [
            {"channel": "sum", "switch": {"B": 0, "C": 0}, "corrections": corrections},
            {"channel": "diff", "switch": {"B": 0, "C": 1}, "corrections": corrections},
            {"channel": "a", "switch": {"B": 1}},
        ]
        sequence = edit("iec-3.toml", scheme=scheme)
        return labtem("check", sequence, "--bench", edit("benches/tem.toml", paths=paths))

    assert check("tem-3").code == 2 and "hybrid" in check("tem-3").err
    assert check("tem-3", {"loss": "3.01 dB"}).code == 0
    assert check("iec-3").code == 0  # it reads neither path


@pytest.mark.parametrize("sequence", sorted(SEQUENCES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_shipped_sequences_bring_no_finding(sequence):
    job = Job.read(sequence, None)
    assert job.procedure.review(job.bench.roles).findings == ()


def test_the_benchs_health_reaches_the_verdict(labtem, edit):
    night = Entry("1", "2020-02-03T02:00:00.000+00:00", "GTEM with rotator", True, "", "fail")
    History(Path("history")).record([night])
    bench = edit(
        "benches/gtem-motorised.toml",
        self_check={"history": "../history"},
        instruments__analyser__calibration_due=datetime.date(2020, 1, 1),
    )
    sequence = edit("phase-study.toml", phase_step=180)
    ended = labtem("run", sequence, "--simulate-bench", bench, "--json")
    reasons = " ".join(ended.json["reasons"])
    assert ended.code == 0 and "ended as: fail" in reasons and "due on 2020-01-01" in reasons
