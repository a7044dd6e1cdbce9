"""Opens stored runs for someone who looks through them. No run is changed."""

import tempfile
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import InputError
from labtem.procedures.registry import preconditions
from labtem.procedures.result import Progress
from labtem.report.model import Page
from labtem.report.view import View
from labtem.store.run import Run
from labtem.workflow.compare_page import compare_page, other_warnings, summary
from labtem.workflow.compare_views import compare_views
from labtem.workflow.comparing import Compared, Side, read_side
from labtem.workflow.issuing import DETAILS_NAME, report_run
from labtem.workflow.page import report_page
from labtem.workflow.run_list import RunList, edition

_KEPT_OPEN = 2  # so that a zoom needs no new analysis


@dataclass(frozen=True)
class Opened:
    """A run, or a comparison, which alone has a `summary` and what was `unlike`."""

    page: Page
    views: list[View]
    warnings: list[str]
    complete: bool
    summary: str = ""
    unlike: tuple[str, ...] = ()


class Browsing:
    def __init__(self, folder: Path) -> None:
        self.runs, self._folder = RunList(folder), folder
        self._lock = threading.Lock()
        self._open: dict[Hashable, Opened] = {}

    def open(self, folder: Path) -> Opened:
        def analyse() -> Opened:
            with Run(folder) as run:
                outcome = self.runs.outcome(run)
            result = outcome.result
            views = [] if isinstance(result, Progress) else outcome.procedure.views(result)
            return Opened(report_page(outcome), views, outcome.warnings, outcome.complete)

        return self._kept((folder,), analyse)

    def compare(self, a: Path, b: Path) -> Opened:
        def analyse() -> Opened:
            compared = Compared(self._side(a), self._side(b))
            unlike = compared.differences.items()
            return Opened(
                compare_page(compared),
                compare_views(compared),
                other_warnings(compared),
                compared.complete,
                summary(compared),
                tuple(f"{name}: {in_a} in A, {in_b} in B." for name, (in_a, in_b) in unlike),
            )

        return self._kept((a, b), analyse)

    def _side(self, folder: Path) -> Side:
        name, title = folder.relative_to(self._folder).as_posix(), self.runs.listed(folder).title
        return replace(read_side(folder), name=f"{title} ({name})" if title else name)

    def _kept(self, folders: tuple[Path, ...], analyse: Callable[[], Opened]) -> Opened:
        key = tuple(map(_state_of, folders))
        with self._lock:
            opened = self._open.pop(key, None) or analyse()
            self._open = dict([*self._open.items(), (key, opened)][-_KEPT_OPEN:])
            return opened


def _state_of(folder: Path) -> Hashable:
    with Run(folder) as run:
        return folder, edition(run) or (*run.index(), len(run.events("set-aside")))


def report_bytes(run: Path, pdf: bool, may_read: Callable[[Path], bool]) -> bytes:
    """`may_read` is asked about each picture that the run's details.toml names."""
    if (details := run / DETAILS_NAME).exists():
        for name in _pictures_named(Document.read(details).data()):
            if not may_read(run / name.replace("\\", "/")):
                raise InputError(
                    f"{DETAILS_NAME} names {name}, which is outside the working folder; copy it "
                    "in, or use `labtem report`"
                )
    with tempfile.TemporaryDirectory(prefix="labtem-report-") as scratch:
        return report_run(run, pdf=pdf, out=scratch).path.read_bytes()


def page_bytes(page: Page) -> bytes:
    from labtem.report.html import write_page

    with tempfile.TemporaryDirectory(prefix="labtem-report-") as scratch:
        write_page(path := Path(scratch, "page.html"), page)
        return path.read_bytes()


def _pictures_named(value: object, key: str = "") -> list[str]:
    if isinstance(value, dict):
        return [name for key, item in value.items() for name in _pictures_named(item, key)]
    if isinstance(value, list):
        return [name for item in value for name in _pictures_named(item, key)]
    return [value] if isinstance(value, str) and key in ("logo", "file") else []


def health_records(bench: Bench | None, bench_folder: Path) -> list[Path]:
    """Where the preconditions keep what `health_pages` shows, and what admits a run."""
    return [path for one in preconditions().values() for path in one.records(bench, bench_folder)]


def health_pages(bench: Path | None, folder: Path) -> list[Page]:
    """What each precondition has on record: of this bench, or with none, in the working folder."""
    parsed = Document.read(bench).parse(Bench) if bench else None
    pages = (
        one.overview(parsed, bench.parent if bench else folder) for one in preconditions().values()
    )
    return [page for page in pages if page]
