"""The files that an outcome is written to."""

from pathlib import Path

from labtem.errors import InputError
from labtem.formats.writers import json_text, write_csv, write_text
from labtem.procedures.result import Columns
from labtem.store.run import FILE_NAME
from labtem.workflow.outcome import Outcome
from labtem.workflow.page import report_page
from labtem.workflow.spectrum_file import write_spectrum


def page_path(given: Path, name: str) -> Path:
    """A folder gets the usual name. Any file but a page is refused, lest it be overwritten."""
    if given.is_dir() or not given.suffix:
        return given / name
    if given.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{given} must end in .html")
    return given


def write_report(outcome: Outcome, path: Path) -> None:
    from labtem.report.html import write_page

    write_page(path, report_page(outcome))


def write_table(path: Path, columns: Columns, mark: str) -> None:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    write_csv(path, list(columns), rows, mark)


def withdraw_calibrations(outcome: Outcome, folder: Path) -> None:
    """An earlier analysis may have left them there."""
    for name in outcome.result.calibrations():
        (folder / name).unlink(missing_ok=True)


def write_results(outcome: Outcome, folder: Path) -> None:
    write_text(folder / "result.json", json_text(outcome.data))
    if not outcome.sound:
        withdraw_calibrations(outcome, folder)
    for name, content in outcome.files.items():
        if isinstance(content, str):
            write_text(folder / name, content)
        else:
            write_table(folder / name, content, outcome.mark)


def write_outputs(outcome: Outcome, folder: Path) -> None:
    write_results(outcome, folder)
    if not (folder / FILE_NAME).exists():  # a run is compared from its own readings
        write_spectrum(outcome, folder)
    write_report(outcome, folder / "report.html")
    outcome.folder = folder
