"""Breaks text into lines, but never inside a word, a quantity, a path or a command."""

from collections.abc import Sequence

from rich.cells import cell_len

from labtem.cli.words import words

_GAP = "  "


def lines(text: str, width: int, indent: str = "") -> list[str]:
    """Of one paragraph. What is too long for any line gets one to itself, whole."""
    first, *rest = words(text)
    done, line = [], first
    for word in rest:
        if word and line.strip() and cell_len(f"{line} {word}") > width:
            done.append(line.rstrip())
            line = indent + word
        else:
            line += f" {word}"
    return [*done, line]


def wrapped(text: str, width: int) -> str:
    """An indented paragraph stays indented."""
    paragraphs = [(one, " " * (len(one) - len(one.lstrip(" ")))) for one in text.split("\n")]
    return "\n".join(line for one, indent in paragraphs for line in lines(one, width, indent))


def table_lines(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric_from: int, width: int
) -> tuple[list[str], list[str]]:
    """The heading's lines and the body's. A table too wide for its words becomes a list."""
    if not (widths := _column_widths(header, rows, width)):
        return [], _as_list(header, rows, width)

    def laid_out(row: Sequence[str], at_bottom: bool = False) -> list[str]:
        cells = [_cell_lines(cell, room) for cell, room in zip(row, widths, strict=False)]
        height = max(map(len, cells), default=0)
        columns = []
        for index, (cell, room) in enumerate(zip(cells, widths, strict=False)):
            blank = [""] * (height - len(cell))
            column = [*blank, *cell] if at_bottom else [*cell, *blank]
            pads = [" " * (room - cell_len(line)) for line in column]
            pairs = zip(pads, column, strict=True)
            columns.append([p + c if index >= numeric_from else c + p for p, c in pairs])
        return [_GAP.join(parts).rstrip() for parts in zip(*columns, strict=True)]

    rule = "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    heading = [*laid_out(header, at_bottom=True), rule] if header else []
    return heading, [line for row in rows for line in laid_out(row)]


def _cell_lines(cell: str, width: int) -> list[str]:
    return [line for paragraph in cell.split("\n") for line in lines(paragraph, width)]


def _column_widths(header: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """Headings are broken first, and then the widest cells. Empty if nothing fits."""

    def widest(some: Sequence[Sequence[str]], room: int) -> list[int]:
        cells = [[row[index] for row in some if index < len(row)] for index in range(count)]
        broken = [[line for cell in column for line in _cell_lines(cell, room)] for column in cells]
        return [max(map(cell_len, column), default=0) for column in broken]

    count = max(map(len, [header, *rows]))
    room = width - len(_GAP) * (count - 1)
    widths, least = widest([header, *rows], width), widest([header, *rows], 0)
    whole_cells = list(map(max, least, widest(rows, width)))
    for floor in (whole_cells, least):
        while sum(widths) > room and (loose := [i for i in range(count) if widths[i] > floor[i]]):
            widths[max(loose, key=lambda index: widths[index] - floor[index])] -= 1
    return widths if sum(widths) <= room else []


def _as_list(header: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> list[str]:
    listed = []
    for row in rows:
        for index, cell in enumerate(row):
            name = f"{header[index]}: " if index < len(header) and header[index] else ""
            if cell:
                listed += wrapped(f"{'  ' * bool(index)}{name}{cell}", width).split("\n")
    return listed
