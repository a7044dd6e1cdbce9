import re
from pathlib import Path

import numpy as np
import pytest

from labtem.report.plots import thinned
from support import SEQUENCES

pytestmark = pytest.mark.reports
HOSTILE = "<script>x</script> [bold]$\\frac$ \x1b[2J"


def test_the_report_is_whole_in_itself_and_users_text_stays_text(labtem, edit):
    Path("own.csv").write_text(
        f"# {HOSTILE}\nstart_mhz,stop_mhz,limit_dbuv_m,distance_m\n30,300,66,10\n"
    )
    sequence = edit("gtem-12.toml", title=HOSTILE, eut__name=HOSTILE, limit__file="own.csv")
    ended = labtem("run", sequence, "--simulate", "--out", "run")
    page = Path("run/report.html").read_text("utf-8")
    assert "[bold]$\\frac$" in ended.out and "\x1b" not in ended.out + page
    assert "<script" not in page and "&lt;script" in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    order = [
        "SIMULATED",
        "PASS",
        "Spectrum",
        "Worst margins",
        "Warnings",
        "Key to the positions",
        "Levels by position",
        "Pattern",
        "Uncertainty<",
        "SIMULATED-VNA",
    ]
    places = [page.index(word) for word in order]
    assert places == sorted(places) and page.count("<img") == 3
    Path("run/report.html").unlink()
    assert labtem("report", "run").code == 0 and Path("run/report.html").exists()
    assert labtem("report", "run", "--out", "run/run.sqlite").code == 2


def test_thinning_hides_no_peak():
    random = np.random.default_rng(0)
    frequency, level = np.linspace(30e6, 1e9, 100_001), random.normal(size=100_001)
    level[(peaks := np.arange(137, 100_001, 997))] = 20
    kept = thinned(frequency, level)
    assert len(kept) < 3100 and set(peaks) <= set(kept)


def test_the_report_of_a_long_scan_is_small(labtem):
    frequency = np.linspace(30e6, 1e9, 100_001)
    level = np.random.default_rng(0).normal(-100, 3, len(frequency))
    level[54321] = -40
    np.savetxt(
        "a.csv",
        np.column_stack([frequency, level]),
        "%.2f",
        ",",
        header="frequency_hz,level_dbm",
        comments="",
    )
    ended = labtem(
        "analyse",
        *["a.csv"] * 3,
        "--scheme",
        "iec-3",
        "--e0",
        9,
        "--limit",
        "cispr32-b",
        "--out",
        "out",
    )
    page = Path("out/report.html")
    assert (
        ended.code == 1 and page.stat().st_size < 3e6 and "556.914 MHz" in page.read_text("utf-8")
    )


def test_the_placement_sheet_has_a_picture_for_each_placement(labtem):
    assert labtem("check", SEQUENCES / "gtem-12.toml", "--sheet", "sheet.html").code == 0
    page = Path("sheet.html").read_text("utf-8")
    assert page.count("<img") == page.count("Place the EUT") == 6
