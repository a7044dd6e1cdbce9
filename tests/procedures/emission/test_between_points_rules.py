"""Final readings and bands of the limit that lie between a scan's points."""

from pathlib import Path

import pytest

from built_spectra import against, details, final, judged, spots
from labtem.workflow import analyse_files

QUIET, LOUD = -120, -60  # dBm at the port; at 100 MHz the louder makes over 30 dBµV/m at 10 m


def outcomes(limit_rows, scan, finals=()):
    rows = [(mhz, level, "scan", "peak") for mhz, level in scan.items()]
    rows += [(mhz, level, "final", detector) for mhz, level, detector in finals]
    lines = [f"{f},{p},{v},{stage},{d},1e6" for f, v, stage, d in rows for p in (1, 2, 3)]
    Path("a.csv").write_text(
        "\n".join(["frequency_mhz,position,level_dbm,stage,detector,rbw_hz", *lines])
    )
    bands = [f"{row},10" for row in limit_rows]
    Path("l.csv").write_text("\n".join(["start_mhz,stop_mhz,limit_dbuv_m,distance_m", *bands]))
    data = analyse_files(["a.csv"], scheme="iec-3", e0=9, limit="l.csv").data
    return {c["name"]: c["outcome"] for c in data["checks"] if not c["passed"]}, data


@pytest.mark.parametrize(
    ("finals", "expected"),
    [
        ([(100.1, LOUD, "quasi-peak")], "failed"),
        ([(100.1, LOUD, "average")], "failed"),
        ([(50, LOUD + 10, "quasi-peak")], "failed"),
        ([(100.1, LOUD, "peak")], "not made"),
        ([(100.1, LOUD, "peak"), (100.1, QUIET, "quasi-peak")], None),
        ([(100.1, QUIET, "quasi-peak")], None),
        ([(100.3, LOUD, "quasi-peak")], None),
    ],
)
def test_a_final_reading_meets_the_limit_at_its_own_frequency(finals, expected):
    against, data = outcomes(["30,100.2,20", "100.2,200,90"], {100.4: QUIET, 101: QUIET}, finals)
    assert against.get("final reading") == expected and bool(against) == bool(expected)
    if finals[0][2] == "quasi-peak":
        assert data["finals"][0]["limit_dbuv_m"] == pytest.approx(
            20 if finals[0][0] < 100.2 else 90
        )


@pytest.mark.parametrize(
    ("scan", "expected"),
    [
        ({100: LOUD, 100.5: QUIET}, {"narrow band": "not made"}),
        ({100: QUIET, 100.5: LOUD}, {"narrow band": "not made"}),
        ({99.5: LOUD, 100: QUIET, 100.5: QUIET, 101: LOUD}, {}),
        ({100: LOUD, 100.4: QUIET}, {}),
        ({100: LOUD, 110: LOUD}, {}),  # not swept, so the band is told as not measured
    ],
)
def test_a_band_between_two_points_is_held_against_both(scan, expected):
    assert outcomes(["30,100.1,90", "100.1,100.4,20", "100.4,200,90"], scan)[0] == expected


AT_5_M = {"site": {"distance": "5 m"}}
TWO_DISTANCES = ("30,quasi-peak", "90,110,5,free space,35,quasi-peak")


@pytest.mark.parametrize("detector", ["quasi-peak", "peak"])
def test_a_final_is_judged_at_the_chosen_distance(detector):
    stages = {"scan": spots([0]), "final": final(29.5, 101, detector)}  # 35.5 dBµV/m at 5 m
    told = details(limits=TWO_DISTANCES, keys=AT_5_M, **stages)
    assert "101 MHz is 0.5 dB over" in told["final reading"]
    assert "final reading" not in details(limits=TWO_DISTANCES, **stages)


def test_a_final_is_listed_at_the_chosen_distance():
    found = judged(TWO_DISTANCES, AT_5_M, scan=spots([0]), final=final(20, 101))
    assert found.comparison.finals[0]["limit_dbuv_m"] == 35


def test_a_narrow_band_is_judged_at_the_chosen_distance():
    band = "100.01,100.05,{},free space,{},quasi-peak"
    limits = ("90,peak", band.format(10, 30), band.format(5, 35))
    swept = spots([0, 29.5, 0], [95, 100, 100.06])
    assert against(limits=limits, scan=swept) == {}
    assert "100.01 MHz to 100.05" in details(limits=limits, keys=AT_5_M, scan=swept)["narrow band"]
