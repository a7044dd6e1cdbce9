import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import LABTEM, SEQUENCES, strict_json

FEW = {"bands": None, "frequencies": ["80 MHz", "91 MHz"]}


@pytest.mark.reports
@pytest.mark.parametrize("watcher", [{}, {"monitor": None}], ids=["instrument", "operator"])
def test_a_known_failure_threshold_is_found(run_in_field, edit, watcher):
    ended = run_in_field(
        edit("immunity.toml", positions=None, **FEW, **watcher),
        "--world",
        SEQUENCES / "worlds/susceptible.toml",
    )
    assert ended.code == 1 and ended.json["upset"] == [False, True]
    assert 20 * np.log10(ended.json["threshold_v_m"][1] / (9 / 1.8)) == approx(0, abs=0.5)


def test_a_watching_operator_resets_the_eut_before_the_next_frequency(run_in_field, edit):
    steps = {"bands": None, "frequencies": ["91 MHz", "95 MHz", "99 MHz"], "positions": None}
    sequence = edit("immunity.toml", monitor=None, threshold__range=0, **steps)
    told = run_in_field(sequence, "--world", SEQUENCES / "worlds/susceptible.toml").err
    assert told.count("back to normal") == told.count("Next: position 1, 95 MHz") == 1


def test_a_run_is_judged_anew_with_another_e0_or_coupler(run_in_field, labtem, edit):
    assert run_in_field(edit("immunity.toml", positions=None, **FEW)).code == 0
    bench = Path("corrected.toml")
    shipped = (SEQUENCES / "benches/tem-transmit.toml").read_text("utf-8")
    bench.write_text(shipped.replace('"40 dB"', '"34 dB"'), "utf-8")
    for flags in (("--e0", 5.9), ("--bench", bench)):
        ended = labtem("analyse", "run", "--json", *flags)
        assert ended.code == 4 and "The field was not the sequence's 10 V/m" in ended.out


@pytest.mark.parametrize(("reply", "code"), [("+9.90000000E+37", 1), ("0.02", 1), ("5.1", 0)])
def test_one_look_in_a_dwell_decides(served, labtem, edit, reply, code):
    simulator, bench = served("tem-transmit")
    monitor, queries = simulator.twins["monitor"], []
    dispatch = monitor.dispatch

    def once(line):
        if line.startswith("MEAS"):
            queries.append(line)
            if len(queries) == 8:
                return reply
        return dispatch(line)

    monitor.dispatch = once
    sequence = edit("immunity.toml", positions=None, **FEW)
    ended = labtem("run", sequence, "--bench", bench, "--out", "run", "--json")
    assert ended.code == code and "Faults" not in ended.out


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_an_enter_at_the_next_prompt_marks_an_upset_and_leaves_rf_off(served, edit):
    simulator, bench = served("tem-transmit", by_hand=True, axes=None)
    quick = {"dwell": "0.01 s", "reaction_time": "0.01 s", "threshold__range": 0}
    sequence = edit("immunity.toml", monitor=None, bands=None, frequencies=["90 MHz"], **quick)
    master, slave = os.openpty()
    command = [*LABTEM, "run", sequence, "--bench", bench, "--out", "run", "--json"]
    process = subprocess.Popen(command, stdin=slave, stderr=subprocess.PIPE, stdout=subprocess.PIPE)
    for expected, typed in [
        ("Watch the EUT", ""),
        ("RF ON: 90 MHz, 10 V/m", ""),
        ("Was that Enter for an upset", ""),
        ("What happened?", "It <b>froze"),
        ("Its criterion", "c"),
        ("Type go", "go"),
        ("Type end", "end"),
    ]:
        shown = b""
        while not (shown.endswith(b": ") and expected.encode() in shown):
            shown += (more := os.read(process.stderr.fileno(), 4096))
            assert more, (expected, shown)
        assert not simulator.state()["rf_on"]
        os.write(master, f"{typed}\n".encode())
    found = strict_json(process.communicate(timeout=60)[0])
    os.close(master), os.close(slave)
    assert process.returncode == 1 and found["upset"] == [True, False]
    assert (found["upsets"][0]["note"], found["upsets"][0]["criterion"]) == ("It <b>froze", "C")
    assert "It &lt;b&gt;froze" in Path("run/report.html").read_text("utf-8")
