"""Final readings and bands of the limit that lie between a scan's points."""

from pathlib import Path

import pytest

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
