"""The CPU time to read or refuse workbooks that are nearly all empty cells."""

import io
import time
import zipfile

import openpyxl

from labtem.errors import InputError
from labtem.formats.calibrations import read_correction
from labtem.formats.text import File

LAST_VALUE = '<row r="1048576"><c r="A1048576"><v>50</v></c><c r="B1048576"><v>2</v></c></row>'


def empty(rows, columns):
    cells = "".join(f'<c r="{letter}{{0}}" s="0"/>' for letter in "ABCDEFGHIJ"[:columns])
    return "".join(f'<row r="{{0}}">{cells}</row>'.format(row) for row in rows)


def workbook(rows):
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["frequency_hz", "loss_db"])
    book.active.append([30, 1.5])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"</sheetData>", rows.encode() + b"</sheetData>")
            new.writestr(name, xml, compresslevel=1)
    return File("a.xlsx", edited.getvalue())


if __name__ == "__main__":
    for name, rows in {
        "a format in the last row": empty([1_048_576], 1),
        "a value in the last row": LAST_VALUE,
        "7,000,000 empty cells": empty(range(3, 1_000_003), 7),
        "the same, then a value": empty(range(3, 1_000_003), 7) + LAST_VALUE,
        "400,000 empty cells, then a value": empty(range(3, 40_003), 10) + LAST_VALUE,
    }.items():
        file, start = workbook(rows), time.process_time()
        try:
            outcome = f"{len(read_correction(file).frequency_hz)} rows"
        except InputError:
            outcome = "refused"
        print(f"{name}: {outcome} in {time.process_time() - start:.2f} s")
