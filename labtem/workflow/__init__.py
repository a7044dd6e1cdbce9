"""Whole jobs, as the commands do them."""

from typing import TYPE_CHECKING

from labtem.lazy import on_demand

if TYPE_CHECKING:
    from labtem.runner.operator import SetAside
    from labtem.workflow.comparing import compare
    from labtem.workflow.files import analyse_files
    from labtem.workflow.issuing import report_run
    from labtem.workflow.measuring import resume_run, run_sequence
    from labtem.workflow.outcome import Outcome
    from labtem.workflow.runs import analyse_run

__all__ = [
    "Outcome",
    "SetAside",
    "analyse_files",
    "analyse_run",
    "compare",
    "report_run",
    "resume_run",
    "run_sequence",
]

# Analysing files should not have to load the instrument libraries.
__getattr__ = on_demand(
    __name__, __all__, "files", "runs", "comparing", "issuing", "measuring", "..runner.operator"
)
