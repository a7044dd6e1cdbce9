"""An xlsx workbook as text.

Formatting a column writes a million empty cells, which openpyxl takes a minute to walk through.
They are cut out of the XML before it sees them.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator

from labtem.errors import InputError
from labtem.formats.text import MOST_BYTES, File

_MOST_EMPTY_TAGS = 1_000_000
_MOST_TAGS_A_VALUE = 12
_SHEET_DATA = re.compile(rb"<(\w+:|)sheetData>")
_STARTS_WITH_NUMBER = re.compile(r"\s*[-+]?\.?\d")


def workbook_text(file: File, columns: int) -> str:
    """The one sheet that holds anything, as tab-separated lines. Formulas are not evaluated."""
    import openpyxl

    try:
        book = openpyxl.load_workbook(_trimmed(file), read_only=True, data_only=True)
        texts = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            lines = list(_lines(sheet.iter_rows(values_only=True, max_col=columns)))
            if len(book.worksheets) == 1 or any(map(_STARTS_WITH_NUMBER.match, lines)):
                texts[sheet.title] = "\n".join(lines)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"{file.name} is not a readable xlsx workbook ({error})") from None
    if len(texts) > 1:
        raise InputError(f"{file.name} has data on several sheets ({', '.join(texts)}); keep one")
    return File(file.name, "".join(texts.values()).encode()).text()


def _trimmed(file: File) -> io.BytesIO:
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(file.data)) as old, zipfile.ZipFile(stream, "w") as new:
        if sum(entry.file_size for entry in old.infolist()) > MOST_BYTES:
            raise InputError(f"{file.name} unpacks to more than {MOST_BYTES / 1e6:g} MB")
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, _without_empty_cells(old.read(name), file))
    return stream


def _without_empty_cells(xml: bytes, file: File) -> bytes:
    if not (opening := _SHEET_DATA.search(xml)):
        return xml
    prefix = opening[1]
    row_end, value_ends = b"</%brow>" % prefix, (b"</%bv>" % prefix, b"</%bis>" % prefix)
    last_value = max(map(xml.rfind, value_ends))
    stop = xml.index(row_end, last_value) + len(row_end) if last_value > 0 else opening.end()
    rows = xml[opening.end() : stop]
    empty_tags = rows.count(b"<") - _MOST_TAGS_A_VALUE * sum(map(rows.count, value_ends))
    # A cell or row without its address `r` takes its place from those before it, so all must stay.
    addressed = empty_tags <= _MOST_EMPTY_TAGS and rows.count(b' r="') == sum(
        rows.count(b"<" + prefix + tag) for tag in (b"c", b"row")
    )
    if addressed:
        for tag in (prefix + b"c", prefix + b"row"):
            rows = re.sub(rb"<%b [^>]*+(?:(?<=/)>|></%b>)" % (tag, tag), b"", rows)
    elif empty_tags > _MOST_EMPTY_TAGS / 20:
        raise InputError(
            f"{file.name} is mostly empty cells that have a format; copy the data into a new "
            "workbook, or save it as CSV"
        )
    return xml[: opening.end()] + rows + xml[xml.rindex(b"</%bsheetData>" % prefix) :]


def _lines(rows: Iterable[tuple[object, ...]]) -> Iterator[str]:
    """openpyxl gives one and the same tuple for all the rows that a sheet leaves out."""
    previous, line = None, ""
    for row in rows:
        if row is not previous:
            previous, line = row, "\t".join(map(_cell_text, row)).rstrip("\t")
        yield line


def _cell_text(value: object) -> str:
    return "" if value is None else " ".join(str(value).replace(";", " ").split())
