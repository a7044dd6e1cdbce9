"""Writes a page as an A4 PDF, with its identity and its marks on every sheet."""

import io
from pathlib import Path
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth

from labtem import __version__
from labtem.formats.pictures import Picture
from labtem.formats.writers import write_bytes
from labtem.report.drawing import picture
from labtem.report.model import Page, Photo, Plot, Section, Table
from labtem.report.pdf_text import BOLD, QUIET, REGULAR, RULE, Typesetter

_MARGIN_PT, _HEAD_PT, _FOOT_PT = 18 * mm, 22 * mm, 20 * mm
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT
_KEPT_WHOLE_PT = 110 * mm
_FULL_PLOT_IN = 8.0
_PLOT_DPI = 200
_MARK = "#7b4fa3"
_VERDICTS = {"pass": ("#2e8b57", "#eaf6ef"), "fail": ("#c0392b", "#fbecea")}
_UNDECIDED = ("#d9a40d", "#fdf6e0")
_ALL = ((0, 0), (-1, -1))

rl_config.useA85 = 0  # pictures stay binary: a quarter smaller, and much quicker


def write_pdf(path: Path, page: Page) -> list[str]:
    """Returns warnings of what the PDF could not show."""
    pdf = _Pdf(page)
    _, sheets = pdf.build(0)  # only to count them
    write_bytes(path, pdf.build(sheets)[0])
    return pdf.warnings()


class _Pdf:
    def __init__(self, page: Page) -> None:
        self._page, self._type, self._sheets = page, Typesetter(_WIDTH_PT), 0

    def warnings(self) -> list[str]:
        if not (lacking := list(self._type.lacking)):
            return []
        codes = ", ".join(f"U+{ord(character):04X}" for character in lacking[:8])
        return [
            f"The PDF's font cannot show {len(lacking)} of the text's characters ({codes}"
            f"{', …' if lacking[8:] else ''}). Each is written as its Unicode number, in brackets; "
            "the HTML report shows them."
        ]

    def build(self, sheets: int) -> tuple[bytes, int]:
        """The file and its number of sheets. While that is not known, no picture is drawn."""
        self._sheets, stream, page = sheets, io.BytesIO(), self._page
        frame = platypus.Frame(
            _MARGIN_PT, _FOOT_PT, _WIDTH_PT, A4[1] - _HEAD_PT - _FOOT_PT, 0, 0, 0, 0
        )
        document = platypus.BaseDocTemplate(
            stream,
            pagesize=A4,
            pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=self._margins)],
            title=" ".join(filter(None, [page.mark, page.title])),
            author=page.letterhead.name,
            subject=page.identity,
            creator=f"labtem {__version__}",
            initialFontName=REGULAR,
            lang="en",
        )
        document.build(self._story())
        return stream.getvalue(), document.page

    def _margins(self, canvas: Any, document: Any) -> None:
        left, right, top = _MARGIN_PT, A4[0] - _MARGIN_PT, A4[1] - 14 * mm
        identity = self._type.plain(self._page.identity)
        canvas.saveState()
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.5)
        canvas.lines([(left, y, right, y) for y in (top - 2 * mm, 15 * mm)])
        canvas.setFillColor(QUIET)
        room_pt = _WIDTH_PT - 30 * mm
        canvas.setFont(REGULAR, min(8, room_pt / max(stringWidth(identity, REGULAR, 1), 1)))
        canvas.drawString(left, top, identity)
        canvas.setFont(REGULAR, 8)
        canvas.drawRightString(right, top, f"Page {document.page} of {self._sheets}")
        canvas.drawRightString(right, 10.5 * mm, f"Written by labtem {__version__}")
        canvas.setFillColor(_MARK)
        canvas.setFont(BOLD, 10)
        canvas.drawString(left, 10.5 * mm, self._page.mark)
        canvas.restoreState()

    def _story(self) -> list[Any]:
        page, paragraph = self._page, self._type.paragraph
        story = self._letterhead()
        if page.mark:
            banner = [("BOX", *_ALL, 1.2, _MARK, None, (4, 2))]
            story.append(self._box([paragraph(page.banner, bold=True, textColor=_MARK)], banner))
        story += [
            paragraph(page.title, 17, bold=True, spaceBefore=2),
            paragraph(page.subtitle, textColor=QUIET, spaceAfter=6),
        ]
        if page.verdict:
            edge, fill = _VERDICTS.get(page.verdict, _UNDECIDED)
            lines = [paragraph(page.verdict.upper(), 15, bold=True), *map(paragraph, page.reasons)]
            look = [("BACKGROUND", *_ALL, fill), ("LINEBEFORE", *_ALL, 5, edge, "butt")]
            story.append(self._box(lines, look))
        for section in page.sections:
            story += self._section(section)
        self._type.plain(page.identity)  # so that its characters are warned of too
        story += map(self._type.caption, self.warnings())
        if page.ending:
            story.append(paragraph(page.ending, bold=True, alignment=TA_CENTER, spaceBefore=10))
        return story

    def _letterhead(self) -> list[Any]:
        head, paragraph = self._page.letterhead, self._type.paragraph
        words = [paragraph(head.name, 11, bold=True), paragraph(head.address, 8, textColor=QUIET)]
        if not head.logo:
            return [*words, platypus.Spacer(0, 8)] if head.name or head.address else []
        style = [
            ("VALIGN", *_ALL, "TOP"),
            ("ALIGN", (1, 0), (1, 0), "RIGHT"),
            *((f"{side}PADDING", *_ALL, 0) for side in ("LEFT", "RIGHT", "TOP")),
        ]
        row = [words, self._fitted(head.logo, 55 * mm, 17 * mm)]
        widths = [_WIDTH_PT - 60 * mm, 60 * mm]
        return [platypus.Table([row], widths, style=style, splitInRow=40, spaceAfter=6)]

    def _box(self, lines: list[Any], look: list[Any]) -> Any:
        style = [
            ("LEFTPADDING", *_ALL, 10),
            *((f"{side}PADDING", *_ALL, 1) for side in ("TOP", "BOTTOM")),
            ("TOPPADDING", (0, 0), (0, 0), 4),
            ("BOTTOMPADDING", (0, -1), (0, -1), 5),
        ]
        rows = [[line] for line in lines]
        return platypus.Table(rows, [_WIDTH_PT], style=style + look, splitInRow=40, spaceAfter=6)

    def _section(self, section: Section) -> list[Any]:
        """A heading stays with what follows it, and a figure or a short table with its caption."""
        story: list[Any] = []
        heading = [
            self._type.paragraph(section.title, 11, bold=True, spaceBefore=10),
            platypus.HRFlowable("100%", 0.5, color=RULE, spaceBefore=2, spaceAfter=4),
        ]
        for item in section.items:
            parts = [*heading, *self._item(item)]
            height_pt = sum(part.wrap(_WIDTH_PT, A4[1])[1] for part in parts)
            if height_pt < _KEPT_WHOLE_PT or isinstance(item, Plot | Photo):
                story.append(platypus.KeepTogether(parts))
            else:
                story += [platypus.CondPageBreak(40 * mm), *parts]
            heading = []
        return story

    def _item(self, item: str | Table | Plot | Photo) -> list[Any]:
        if isinstance(item, Table):
            shown = [self._type.table(item)] if item.rows else []
        elif isinstance(item, Plot):
            width_in, height_in = item.size_in
            scale = _WIDTH_PT / max(width_in, _FULL_PLOT_IN)
            scale = min(scale, 215 * mm / height_in)
            drawn = picture(item, "png", self._page.mark, _PLOT_DPI) if self._sheets else b""
            shown = [self._image(drawn, width_in * scale, height_in * scale)]
        elif isinstance(item, Photo):
            shown = [self._fitted(item.picture, _WIDTH_PT, 80 * mm)]
        else:
            return [self._type.paragraph(str(item), spaceAfter=4)]
        return [*shown, self._type.caption(item.caption)] if item.caption else shown

    def _fitted(self, shown: Picture, width_pt: float, height_pt: float) -> Any:
        width_px, height_px = shown.size_px
        scale = min(width_pt / width_px, height_pt / height_px)
        return self._image(shown.data, width_px * scale, height_px * scale)

    def _image(self, data: bytes, width_pt: float, height_pt: float) -> Any:
        if not self._sheets:
            return platypus.Spacer(width_pt, height_pt)
        return platypus.Image(io.BytesIO(data), width_pt, height_pt, mask=None, hAlign="LEFT")
