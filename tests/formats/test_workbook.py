"""Empty cells that have a format never reach openpyxl. benchmarks/workbooks.py times it."""

import io
import zipfile

import openpyxl
import pytest

from labtem.errors import InputError
from labtem.formats.text import File
from labtem.formats.workbook import workbook_text


def workbook(rows):
    """Two rows of data, and then this XML."""
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["frequency_hz", "loss_db"])
    book.active.append([30, 1.5])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"</sheetData>", rows.encode() + b"</sheetData>")
            new.writestr(name, xml)
    return File("a.xlsx", edited.getvalue())


def test_rows_after_the_last_value_are_not_read():
    file = workbook('<row r="1048576"><c r="A1048576" s="0"/></row>')
    assert workbook_text(file, 9) == "frequency_hz\tloss_db\n30\t1.5"


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="3"><c r="A3" s="0"/></row><row r="4"><c r="A4"></c><c r="B4"><v>7</v></c></row>',
        '<row><c s="0"/></row><row><c s="0"/><c><v>7</v></c></row>',
    ],
)
def test_values_keep_their_row_and_column(rows):
    assert workbook_text(workbook(rows), 9).split("\n")[2:] == ["", "\t7"]


def test_a_sheet_of_empty_cells_is_refused():
    with pytest.raises(InputError, match="mostly empty cells"):
        workbook_text(workbook("<row>" + "<c/>" * 99_999 + "<c><v>7</v></c></row>"), 9)
