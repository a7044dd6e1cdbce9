"""Writes a stored run's report, with any details that became known after the test."""

from dataclasses import dataclass
from pathlib import Path

from labtem.config.document import Document
from labtem.config.report import Details
from labtem.errors import InputError
from labtem.workflow import outputs
from labtem.workflow.page import document_warnings, report_page
from labtem.workflow.runs import analyse_run

DETAILS_NAME = "details.toml"


@dataclass(frozen=True)
class WrittenReport:
    path: Path
    mark: str  # SIMULATED, INCOMPLETE, both or neither
    warnings: list[str]  # of the document, not of the measurement


def report_run(
    run: str | Path,
    *,
    pdf: bool = False,
    out: str | Path | None = None,
    details: str | Path | None = None,
    within: tuple[Path, ...] = (),
) -> WrittenReport:
    """Writes report.html or report.pdf; an `out` that ends in .pdf means a PDF.

    `details` is by default the run folder's details.toml, if there is one. The run is not changed.
    If `within` lists any folders, the details and their pictures must lie in one of them.
    """
    outcome = analyse_run(run)
    folder = outcome.folder or Path(run)
    target = Path(out or folder)
    pdf = pdf or (target.suffix.lower() == ".pdf" and not target.is_dir())
    path = _pdf_path(target) if pdf else outputs.page_path(target, "report.html")
    if details or (folder / DETAILS_NAME).exists():
        document = Document.read(Path(details or folder / DETAILS_NAME), within)
        outcome.details = document.parse(Details)
    warnings = document_warnings(outcome)
    if pdf:
        from labtem.report.pdf import write_pdf

        warnings += write_pdf(path, report_page(outcome))
    else:
        outputs.write_report(outcome, path)
    return WrittenReport(path, outcome.mark, warnings)


def _pdf_path(given: Path) -> Path:
    if given.is_dir() or not given.suffix:
        return given / "report.pdf"
    if given.suffix.lower() != ".pdf":
        raise InputError(f"{given} must end in .pdf")
    return given
