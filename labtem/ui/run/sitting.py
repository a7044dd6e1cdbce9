"""One sitting of a run, from the click that starts it to the words that end it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from labtem.errors import Interrupted, LabtemError
from labtem.report.model import Table
from labtem.ui.pages import Page
from labtem.ui.run.display import PageDisplay
from labtem.ui.run.operator import PageOperator
from labtem.ui.station import Activity, Station
from labtem.workflow.endings import describe
from labtem.workflow.job import Job
from labtem.workflow.outcome import Outcome
from labtem.workflow.page import report_page

_MOST_ROWS = 12


def start_sitting(
    station: Station,
    page: Page,
    job: Job,
    measure: Callable[..., Outcome],
    resumed: Path | None = None,
) -> None:
    """`measure` is given an `operator` and a `display`."""
    title = job.sequence.title or job.procedure.title

    def work(activity: Activity) -> None:
        display = PageDisplay(station, activity, job.sequence.eut)
        operator = PageOperator(station, activity, display)
        activity.on_message = operator.hear
        try:
            with display.previewing(), operator.guarding():
                outcome = measure(operator=operator, display=display)
        except (Exception, Interrupted) as error:
            display.update(
                ending=_cut_short(station, error, display.folder or resumed), prompt=None
            )
            raise
        display.update(ending=_finished(station, outcome), prompt=None)

    station.start(page, "run", title, work)


def _place(station: Station, folder: Path | None) -> dict[str, Any]:
    """A self-check's runs lie with its history, which may be outside the working folder."""
    inside = folder and station.folder.holds(folder)
    return {
        "folder": folder and str(folder),
        "run": folder and inside and station.folder.name(folder),
    }


def _cut_short(station: Station, error: BaseException, folder: Path | None) -> dict[str, Any]:
    own_words = isinstance(error, LabtemError | Interrupted)
    stopped = "paused" if str(error) == "paused" else "stopped"
    return _place(station, folder) | {
        "kind": stopped if isinstance(error, Interrupted) else "fault",
        "reasons": (str(error) if own_words else describe(error)[1]).splitlines(),
    }


def _finished(station: Station, outcome: Outcome) -> dict[str, Any]:
    tables = []
    with suppress(LabtemError):
        tables = [
            {"title": section.title, "headings": item.header, "rows": item.rows[:_MOST_ROWS]}
            | {"more": max(len(item.rows) - _MOST_ROWS, 0), "caption": item.caption}
            for section in report_page(outcome).sections
            for item in section.items
            if isinstance(item, Table) and item.brief
        ]
    return _place(station, outcome.folder) | {
        "kind": outcome.verdict.value if outcome.verdict else "done",
        "mark": outcome.mark,
        "reasons": outcome.reasons,
        "warnings": outcome.warnings,
        "tables": tables,
    }
