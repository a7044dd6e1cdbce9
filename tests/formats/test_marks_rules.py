"""A mark counts wherever people's editing leaves it."""

import io

import openpyxl
import pytest

from labtem.errors import InputError
from labtem.formats.marks import marks_in, marks_of, refuse_unsound
from labtem.formats.text import File


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("# Board 7\nf,mark\n1,SIMULATED INCOMPLETE\n", {"SIMULATED", "INCOMPLETE"}),
        ("mark;f\n;1\nINCOMPLETE;2\n;3\n", {"INCOMPLETE"}),
        ("f,mark\n1,Simulated failed\n", {"SIMULATED", "FAILED"}),
        ("! labtem survey (SIMULATED)\n# Hz S RI R 50\n", {"SIMULATED"}),
        ("# simulated\nf\n1\n", {"SIMULATED"}),
        ("# the cable that failed last week\n# simulated by nobody\nUNSIMULATED,FAILEDX", set()),
    ],
)
def test_marks_are_found(text, marks):
    assert marks_in(text) == marks
    assert marks_of(File("a.csv", text.encode("utf-16"))) == marks


def test_a_workbook_keeps_its_mark():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append([1, "SIMULATED"])
    book.save(stream)
    assert marks_of(File("a.xlsx", stream.getvalue())) == {"SIMULATED"}


@pytest.mark.parametrize("mark", ["FAILED", "INCOMPLETE"])
def test_an_unsound_table_is_refused(mark):
    refuse_unsound(File("e0.csv", b"1,SIMULATED"))
    with pytest.raises(InputError, match=f"e0.csv is marked {mark}, so"):
        refuse_unsound(File("e0.csv", f"1,SIMULATED {mark}".encode()))
