"""The PDF of a page, read back by another library."""

import re
from pathlib import Path

import pytest
from pypdf import PdfReader

from labtem.report.model import Letterhead, Page, Section, Table, facts
from labtem.report.pdf import write_pdf

A4_WIDTH_PT = 595.3


def written(*items, **page):
    warnings = write_pdf(path := Path("page.pdf"), Page("Title", [Section("S", [*items])], **page))
    return [sheet.extract_text() for sheet in PdfReader(path).pages], warnings


def test_every_sheet_has_its_number_identity_and_marks_and_a_long_table_its_header():
    table = Table(["Heading", "Value"], [[f"row-{n}-", "1"] for n in range(150)])
    sheets, _ = written(table, mark="SIMULATED INCOMPLETE", identity="R-7", ending="The end")
    assert len(sheets) >= 3
    for number, text in enumerate(sheets, 1):
        assert f"Page {number} of {len(sheets)}" in text
        assert "R-7" in text and "SIMULATED INCOMPLETE" in text
        assert ("Heading" in text) == ("row-" in text)
    assert re.findall(r"row-(\d+)-", " ".join(sheets)) == [str(n) for n in range(150)]
    assert ["The end" in text for text in sheets] == [False] * (len(sheets) - 1) + [True]


def test_markup_stays_text_wherever_it_stands():
    text = '<b>x</b> &amp; <img src="none.png"/> <para µ Ω ′ √ Жук λ'
    page = {"subtitle": text, "identity": text, "verdict": "fail", "reasons": [text]}
    (sheet,), warnings = written(
        text, Table([text], [[text]], text), letterhead=Letterhead(text, text), **page
    )
    assert sheet.count(text) == 9 and not warnings


@pytest.mark.parametrize("place", ["cell", "reason", "address"])
def test_a_word_longer_than_a_page_is_broken_and_kept_whole(place):
    word, ends_pt = "W" * 5000, []
    written(
        facts({"Notes": word if place == "cell" else "none"}),
        verdict="pass",
        reasons=[word] * (place == "reason"),
        letterhead=Letterhead("Lab", word * (place == "address")),
    )

    def note(text, matrix, text_matrix, font, size_pt):
        if count := text.count("WW") and text.count("W"):
            ends_pt.append((count, matrix[4] + text_matrix[4] + 0.989 * size_pt * count))

    for sheet in PdfReader("page.pdf").pages:
        sheet.extract_text(visitor_text=note)
    assert sum(count for count, _ in ends_pt) >= 4999  # a last letter may stand alone
    assert max(end for _, end in ends_pt) < A4_WIDTH_PT


def test_characters_that_cannot_be_drawn_are_named_and_warned_of():
    (sheet,), (warning,) = written("a中b", identity="א")
    assert "a[U+4E2D]b" in sheet and "[U+05D0]" in sheet
    assert "U+4E2D, U+05D0" in warning and "font cannot show 2" in sheet
