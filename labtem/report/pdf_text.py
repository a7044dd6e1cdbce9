"""Plain text as a PDF's paragraphs and tables. Nothing in it is ever read as markup."""

import unicodedata
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
import numpy as np
from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from labtem.formats.text import printable
from labtem.report.model import Table
from labtem.units import Array

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
INK, QUIET, RULE = "#1b2129", "#59626e", "#c9ced6"
_PADDING_PT = 4
_TABLE_SIZES_PT = (8.0, 7.2, 6.4)
_LONGEST_WORD_PT = 110  # a longer one is broken, so that it cannot squeeze the other columns


@cache
def _drawable() -> frozenset[str]:
    """Registers the fonts, and returns the characters that both can show.

    Right-to-left scripts are left out, since they would be drawn backwards.
    """
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    fonts = [TTFont(name, str(folder / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    shared = set.intersection(*(set(font.face.charToGlyph) for font in fonts))
    characters = (chr(code) for code in shared if code < 0xFFFF)
    return frozenset(c for c in characters if unicodedata.bidirectional(c) not in ("R", "AL"))


class Typesetter:
    """`lacking` gathers the characters that had to be written as their code points."""

    def __init__(self, width_pt: float) -> None:
        self.width_pt = width_pt
        self.lacking: dict[str, None] = {}
        self._drawable = _drawable() | {"\n"}

    def plain(self, text: str) -> str:
        text = unicodedata.normalize("NFC", printable(text.replace("\t", " ")))
        self.lacking |= dict.fromkeys(c for c in text if c not in self._drawable)
        return "".join(c if c in self._drawable else f"[U+{ord(c):04X}]" for c in text)

    def paragraph(self, text: str, size_pt: float = 9, bold: bool = False, **style: Any) -> Any:
        look = {"fontName": BOLD if bold else REGULAR, "textColor": INK, "leading": 1.35 * size_pt}
        markup = escape(self.plain(text.strip())).replace("\n", "<br/>")
        return platypus.Paragraph(markup, ParagraphStyle("", fontSize=size_pt, **look | style))

    def caption(self, text: str) -> Any:
        return self.paragraph(text, 7.5, textColor=QUIET, spaceBefore=3, spaceAfter=7)

    def table(self, table: Table) -> Any:
        """Its header is repeated on each page, and even a single row may run over a page."""
        headed = bool(table.header)
        given = [table.header, *table.rows] if headed else table.rows
        count = max(map(len, given))
        rows = [[*map(str, row), *[""] * (count - len(row))] for row in given]
        size_pt, widths_pt = self._fit(rows, table)

        def cell(text: str, row: int, column: int) -> Any:
            return self.paragraph(
                text,
                size_pt,
                bold=headed and not row,
                alignment=TA_RIGHT if column >= table.numeric_from else TA_LEFT,
                textColor=INK if headed or column else QUIET,
            )

        style: list[tuple[Any, ...]] = [
            ("FONTNAME", (0, 0), (-1, -1), REGULAR),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, "#e2e5e9"),
            *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING_PT) for side in ("LEFT", "RIGHT")),
            *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
        ]
        if headed:
            style += [
                ("BACKGROUND", (0, 0), (-1, 0), "#eef1f5"),
                ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ]
        return platypus.LongTable(
            [[cell(text, r, c) for c, text in enumerate(row)] for r, row in enumerate(rows)],
            widths_pt.tolist(),
            style=style,
            repeatRows=int(headed),
            splitInRow=40,
            spaceBefore=3,
            spaceAfter=0 if table.caption else 7,
        )

    def _fit(self, rows: list[list[str]], table: Table) -> tuple[float, Array]:
        """The largest type in which no word need be broken, and the columns' widths."""
        if not table.header and len(rows[0]) == 2:
            return _TABLE_SIZES_PT[0], self.width_pt * np.array([0.27, 0.73])
        for size_pt in _TABLE_SIZES_PT:
            least, most = self._needs_pt(rows, table, size_pt)
            if least.sum() <= self.width_pt:
                break
        if most.sum() <= self.width_pt:
            return size_pt, most + (self.width_pt - most.sum()) / len(most)
        if least.sum() >= self.width_pt:
            return size_pt, least * self.width_pt / least.sum()
        share = (self.width_pt - least.sum()) / (most - least).sum()
        return size_pt, least + share * (most - least)

    def _needs_pt(self, rows: list[list[str]], table: Table, size_pt: float) -> tuple[Array, Array]:
        """Of each column: the width of its longest word, and of its longest line."""
        least, most = np.zeros((2, len(rows[0])))
        for number, row in enumerate(rows):
            heading = bool(table.header) and not number
            font = BOLD if heading else REGULAR
            for column, text in enumerate(map(self.plain, row)):
                stays_whole = not heading and (column >= table.numeric_from or len(text) < 15)
                for word in [text] if stays_whole else text.split():
                    least[column] = max(least[column], pdfmetrics.stringWidth(word, font, size_pt))
                most[column] = max(most[column], pdfmetrics.stringWidth(text, font, size_pt))
        edges_pt = 2 * _PADDING_PT + 1
        return least.clip(max=_LONGEST_WORD_PT) + edges_pt, most.clip(max=self.width_pt) + edges_pt
