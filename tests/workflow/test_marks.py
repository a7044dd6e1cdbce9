"""SIMULATED, INCOMPLETE and FAILED reach whatever is built on a file."""

from pathlib import Path

import pytest

FLAGS = "--scheme", "iec-3", "--limit", "cispr32-b", "--json"
BENCH = """name = "lab"
cell = { kind = "gtem", e0 = 9.06 }
instruments.analyser = { driver = "tinysa", address = "TCPIP::127.0.0.1::1::SOCKET" }
[[paths]]
corrections = [{ file = "cable.csv" }]
"""


@pytest.mark.parametrize(("mark", "code"), [("", 0), ("SIMULATED INCOMPLETE", 4)])
def test_a_comment_does_not_hide_a_mark_on_one_row(labtem, mark, code):
    rows = f",100,1,-100\n,100,2,-100\n{mark},100,3,-100\n"
    Path("a.csv").write_text("# Board 7\nmark,frequency_mhz,position,level_dbm\n" + rows)
    ended = labtem("analyse", "a.csv", "--e0", 9, *FLAGS, "--out", "out")
    assert ended.code == code and ended.json.get("simulated", False) == bool(mark)
    assert ("simulated" in Path("out/result.json").read_text(encoding="utf-8")) == bool(mark)


def test_one_marked_export_marks_the_set(labtem):
    Path("a.csv").write_text("frequency_mhz,level_dbm\n100,-100\n")
    Path("b.csv").write_text("frequency_mhz,level_dbm,mark\n100,-100,SIMULATED\n")
    assert labtem("analyse", "a.csv", "a.csv", "b.csv", "--e0", 9, *FLAGS).json["simulated"]


@pytest.mark.parametrize(("mark", "code"), [("", 0), ("SIMULATED", 0), ("FAILED", 2)])
def test_a_correction_passes_its_mark_on(labtem, mark, code):
    Path("a.csv").write_text("frequency_mhz,level_dbm\n100,-100\n")
    Path("cable.csv").write_text(f"frequency_mhz,loss_db,mark\n10,1,\n1000,1,{mark}\n")
    Path("bench.toml").write_text(BENCH)
    ended = labtem("analyse", "a.csv", "a.csv", "a.csv", "--bench", "bench.toml", *FLAGS)
    assert ended.code == code and ended.json.get("simulated", False) == (mark == "SIMULATED")


def test_a_real_bench_refuses_a_simulated_table_before_the_run(labtem):
    Path("cable.csv").write_text("frequency_mhz,loss_db,mark\n10,1,\n1000,1,SIMULATED\n")
    Path("bench.toml").write_text(BENCH)
    Path("scan.toml").write_text('scheme = "iec-3"\nfrequencies = ["100 MHz"]\n')
    ended = labtem("run", "scan.toml", "--bench", "bench.toml", "--out", "run")
    assert ended.code == 2 and "cable.csv is marked SIMULATED" in ended.err
    assert not Path("run").exists()
