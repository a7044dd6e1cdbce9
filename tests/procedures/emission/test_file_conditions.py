"""Saved files whose settings, ranges or other traces rule out a pass."""

from pathlib import Path

import pytest

FLAGS = "--scheme", "iec-3", "--e0", 9.06, "--limit", "cispr32-b", "--json"
HEAD = "Type;FSV;\nRBW;120000;Hz\nVBW;300000;Hz\nSWT;1;s\nx-Unit;Hz;\ny-Unit;dBm;\n"
LOUD = {600: -67}  # 15 dB over class B


def trace(number=1, detector="MAXPEAK", lines=None, stop_mhz=700):
    rows = [f"{f}000000;{(lines or {}).get(f, -101)};\n" for f in range(500, stop_mhz + 1, 10)]
    settings = f"Trace Mode;MAX HOLD;\nDetector;{detector};\nValues;{len(rows)};\n"
    return f"TRACE {number}:\n{settings}{''.join(rows)}"


@pytest.fixture
def analyse(labtem):
    def call(*texts, flags=()):
        for number, text in enumerate(texts):
            Path(f"{number}.dat").write_text(text)
        return labtem("analyse", *(f"{n}.dat" for n in range(len(texts))), *FLAGS, *flags)

    return call


def outcome(ended, name):
    return {check["name"]: check["outcome"] for check in ended.json["checks"]}[name]


QUIET = HEAD + trace()


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("MAXPEAK", "SAMPLE", "detector type"),
        ("MAX HOLD", "AVERAGE", "trace mode"),
        ("RBW;120000", "RBW;30000", "RBW"),
        ("VBW;300000", "VBW;1000", "VBW"),
        ("SWT;1;", "SWT;0.001;", "dwell"),
        ("SWT;1;s", "Step;10000000;Hz", "point spacing"),
    ],
)
def test_one_unsound_file_takes_a_pass_away_but_not_a_failure(analyse, old, new, check):
    ended = analyse(QUIET, QUIET.replace(old, new), QUIET)
    assert (ended.code, outcome(ended, check)) == (4, "not made")
    assert analyse(*[(HEAD + trace(lines=LOUD)).replace(old, new)] * 3).code == 1


def test_sound_files_pass_and_silent_ones_say_what_was_assumed(analyse):
    stated = analyse(*[QUIET.replace("120000", "100000")] * 3)
    assert stated.code == 0 and "Assumed" not in str(stated.json["reasons"])
    silent = analyse(*["frequency_mhz,level_dbm\n100,-100\n"] * 3)
    assert silent.code == 0 and "the peak detector" in str(silent.json["reasons"])


def test_min_hold_is_refused(analyse):
    ended = analyse(*[QUIET.replace("MAX HOLD", "MIN HOLD")] * 3)
    assert ended.code == 2 and "min hold" in ended.err


@pytest.mark.parametrize(("lines", "code"), [(LOUD, 1), ({}, 0)])
def test_a_short_ambient_deletes_nothing(analyse, lines, code):
    Path("off.dat").write_text(HEAD + trace(stop_mhz=550))
    ended = analyse(*[HEAD + trace(lines=lines)] * 3, flags=("--ambient", "off.dat"))
    assert ended.code == code and ended.json["frequency_hz"][-1] == 700e6


@pytest.mark.parametrize(("lines", "expected"), [(LOUD, "failed"), ({}, "not made")])
def test_a_short_position_deletes_nothing(analyse, lines, expected):
    ended = analyse(HEAD + trace(lines=lines), QUIET, HEAD + trace(stop_mhz=550))
    assert outcome(ended, "ranges") == expected


def test_a_choice_of_trace_hides_no_other(analyse):
    both = [QUIET + trace(2, lines=LOUD)] * 3
    assert outcome(analyse(*both, flags=("--trace", 1)), "other traces") == "not made"
    assert outcome(analyse(*[QUIET + trace(2, "RMS", LOUD)] * 3), "other traces") == "failed"
    assert analyse(*[QUIET + trace(2, "RMS")] * 3).code == 0


def table(step_mhz=0.06, rbw_hz=120e3, mode=""):
    rows = [
        f"{100 + n * step_mhz:.3f},{p},-101,{rbw_hz if p == 2 else 120e3},{mode}\n"
        for n in range(20)
        for p in (1, 2, 3)
    ]
    return "frequency_mhz,position,level_dbm,rbw_hz,trace_mode\n" + "".join(rows)


@pytest.mark.parametrize(
    ("text", "check"),
    [
        (table(step_mhz=1), "gaps"),
        (table(rbw_hz=9e3), "RBW"),
        (table(mode="Min Hold"), "trace mode"),
        ("# Detector: sample\n" + table(), "detector type"),
    ],
    ids=range(4),
)
def test_a_readings_table_is_checked_too(analyse, text, check):
    assert outcome(analyse(text), check) == "not made"
    assert analyse(table()).code == 0


def test_a_run_with_a_narrow_rbw_is_warned_of_and_does_not_pass(labtem, edit):
    sequence = edit(
        "iec-3.toml", frequencies=["75 MHz"], receiver__rbw="10 kHz", limit={"name": "cispr32-b"}
    )
    assert "gives no pass" in str(labtem("check", sequence, "--simulate", "--json").json)
    ended = labtem("run", sequence, "--simulate", "--out", "run", "--json")
    assert (ended.code, outcome(ended, "RBW")) == (4, "not made")


@pytest.mark.parametrize(
    ("line", "check"), [("Overload;ON;", "overload"), ("Status;UNCAL;", "calibrated levels")]
)
def test_a_file_that_calls_its_levels_unsound_gives_no_pass(analyse, line, check):
    ended = analyse(QUIET, f"{line}\n{QUIET}", QUIET)
    assert (ended.code, outcome(ended, check)) == (4, "not made")
    assert "1.dat states" in str(ended.json["warnings"])


def test_a_table_that_states_an_overload_gives_no_pass(analyse):
    table = "frequency_mhz,position,level_dbm\n100,1,-100\n100,2,-100\n100,3,-100\n"
    assert [analyse(f"# overload: {word}\n{table}").code for word in ("no", "yes")] == [0, 4]


@pytest.mark.parametrize(("offset_db", "code"), [(-20, 4), (3, 0)])
def test_an_offset_is_named_and_gives_no_pass_if_it_may_lower_twice(analyse, offset_db, code):
    Path("bench.toml").write_text(
        'name = "desk"\n[cell]\nkind = "gtem"\n[[paths]]\ncorrections = [{ gain = 20 }]\n'
        '[instruments.analyser]\ndriver = "keysight-x"\n'
        'address = "TCPIP::127.0.0.1::5025::SOCKET"\n'
    )
    files = [f"Level Offset;{offset_db};dB\n{QUIET}"] * 3
    ended = analyse(*files, flags=("--bench", "bench.toml"))
    assert ended.code == code and f"offset of {offset_db} dB" in str(ended.json["warnings"])
    assert analyse(*files).code == 0
