"""Nothing breaks inside a word or a quantity at 80 columns."""

import os
import re
from collections import Counter

import pytest

from labtem.cli import _program
from labtem.cli.wrapping import table_lines, wrapped
from support import SEQUENCES

UNIT_ALONE = re.compile(r"\d\n *([kMG]?Hz|dB\S*|V/m|m|cm|ms|s|%)(?![\w-])")
QUANTITY = re.compile(r"\d (?:[kMG]?Hz|dB\S*|V/m|c?m|m?s|%)(?![\w-])")


@pytest.fixture
def at_width(monkeypatch):
    def set_to(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        monkeypatch.setattr(os, "get_terminal_size", lambda _=1: os.terminal_size((columns, 24)))
        monkeypatch.setattr("_pytest.capture.CaptureIO.fileno", lambda _: 1, raising=False)

    return set_to


def assert_fits_and_is_whole(labtem, at_width, *arguments):
    """Against the same output on a terminal so wide that nothing is broken."""
    texts = []
    for columns in (2000, 80):
        at_width(columns)
        ended = labtem(*arguments)
        texts.append(re.sub("─+", "", ended.out + ended.err))
    wide, narrow = texts
    assert set(narrow.split()) == set(wide.split())
    assert not Counter(QUANTITY.findall(wide)) - Counter(QUANTITY.findall(narrow))
    assert [line for line in narrow.splitlines() if len(line) > 80 and " " in line.strip()] == []


@pytest.mark.parametrize("name", sorted(path.stem for path in SEQUENCES.glob("*.toml")))
def test_a_shipped_sequence_is_checked_within_80_columns(labtem, at_width, name):
    assert_fits_and_is_whole(labtem, at_width, "check", SEQUENCES / f"{name}.toml", "--simulate")


@pytest.mark.parametrize("name", ["class-b", "gtem-12", "phase-study"])
def test_a_result_is_shown_within_80_columns(labtem, at_width, edit, name):
    narrower = {"bands": [{"start": "130 MHz", "stop": "200 MHz"}]} if name == "class-b" else {}
    assert labtem("run", edit(f"{name}.toml", **narrower), "--simulate", "--out", "run").code == 0
    assert_fits_and_is_whole(labtem, at_width, "analyse", "run")


@pytest.mark.parametrize("command", ["", *_program().commands])
def test_help_breaks_no_word(labtem, at_width, command):
    at_width(80)
    text = labtem(*command.split(), "--help").out
    assert max(map(len, text.splitlines())) <= 80 and "\N{NO-BREAK SPACE}" not in text
    assert not re.search(r"\w-\n|[a-z,]\.\.\.\n", text) and not UNIT_ALONE.search(text)


@pytest.mark.parametrize("flags", [["--fault", "none"], ["--time-scale", "slowly " * 12]])
def test_an_error_is_broken_between_words(labtem, at_width, flags):
    assert_fits_and_is_whole(
        labtem, at_width, "run", SEQUENCES / "iec-3.toml", "--simulate", *flags
    )


@pytest.mark.parametrize(
    "whole",
    [
        "374.9979 MHz", "-6.3 dBµV/m", "quasi-peak", "`labtem resume runs/a`",
        r"C:\Users\Lab PC\My EMC runs\report.html", "/home/lab/first try/report.html",
    ],
)  # fmt: skip
def test_what_belongs_together_stays_on_one_line(whole):
    for width in range(5, 60):
        assert whole in wrapped(f"Some words come before {whole} and some after.", width)


def test_a_command_to_type_stays_on_one_line():
    assert wrapped("Then try: labtem run a.toml --simulate", 20) == (
        "Then try:\nlabtem run a.toml --simulate"
    )


def test_a_pipe_gets_whole_lines(labtem, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    assert labtem("compare", "a folder that is not there at all", "b").err.count("\n") == 1


def test_a_table_breaks_its_headings_and_then_becomes_a_list():
    header, rows = ["Frequency", "Field (dBµV/m)"], [["374.9979 MHz", "30.7"]]
    assert table_lines(header, rows, 1, 22) == (
        ["                 Field", "Frequency     (dBµV/m)", "─" * 22],
        ["374.9979 MHz      30.7"],
    )
    assert table_lines(header, rows, 1, 21)[1] == [
        "Frequency:", "374.9979 MHz", "  Field (dBµV/m):", "  30.7",
    ]  # fmt: skip
