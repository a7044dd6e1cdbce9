"""Results at the terminal. Nothing here is read as markup."""

import json
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from rich.console import Console

from labtem.cli.common import for_terminal
from labtem.cli.wrapping import table_lines
from labtem.formats.text import printable
from labtem.formats.writers import json_text
from labtem.report.model import Section, Table

if TYPE_CHECKING:
    from labtem.workflow.outcome import Outcome

_MOST_ROWS = 40
_COLOURS = {"pass": "green", "fail": "red", "inconclusive": "yellow"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit with 1, which reads as a failed verdict."""
        self.quiet = True


def console(stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str = "", stderr: bool = False) -> None:
    with suppress(OSError):  # a closed terminal must not change the exit code
        console(stderr).print(for_terminal(printable(text), stderr), style=style, soft_wrap=True)


def print_json(data: dict[str, Any]) -> None:
    """In ASCII, which survives any code page."""
    text = json_text(data)
    with suppress(OSError):
        print(
            text
            if text.isascii()
            else re.sub(r"[^\x00-\x7f]+", lambda m: json.dumps(m[0])[1:-1], text)
        )
        sys.stdout.flush()


def show_table(table: Table, most_rows: int | None = _MOST_ROWS) -> None:
    rows = [[*map(printable, row)] for row in table.rows[:most_rows]]
    header = [*map(printable, table.header)]
    with suppress(OSError):
        screen = console()
        heading, body = table_lines(header, rows, table.numeric_from, screen.width)
        for part, style in ((heading, "bold"), (body, "")):
            if part:
                screen.print("\n".join(part), style=style, soft_wrap=True)
    if (left := len(table.rows) - len(rows)) > 0:
        say(f"… and {left} more.")
    if table.caption:
        say(table.caption, "dim")


def show_sections(sections: Iterable[Section]) -> None:
    for section in sections:
        for table in section.items:
            if isinstance(table, Table) and table.brief:
                say(f"\n{section.title}", "bold")
                show_table(table)


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow")


def show_outcome(outcome: "Outcome", as_json: bool, written: bool, **extra: str) -> int:
    """Returns the exit code."""
    if as_json:
        print_json(outcome.data | extra)
        return outcome.exit_code
    from labtem.workflow.page import report_page

    page = report_page(outcome)
    say(" ".join(filter(None, [page.mark, page.title])), "bold")
    show_sections(page.sections)
    say()
    show_warnings(outcome.warnings)
    if page.verdict:
        first, *rest = page.reasons
        say(f"{page.verdict.upper()}: {first}", f"bold {_COLOURS[page.verdict]}")
        for reason in rest:
            say(f"  {reason}", _COLOURS[page.verdict])
    if written and outcome.folder:
        say(f"Report: {outcome.folder / 'report.html'}")
    return outcome.exit_code
