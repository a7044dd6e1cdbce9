"""Lists stored runs quickly, and remembers the verdicts that their analyses gave."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from labtem import __version__
from labtem.config.overrides import table_at
from labtem.errors import InputError
from labtem.formats.text import printable
from labtem.formats.writers import write_text
from labtem.procedures.registry import procedure_name
from labtem.store.run import Run
from labtem.workflow.endings import describe
from labtem.workflow.outcome import Outcome
from labtem.workflow.runs import outcome_of, stored_job

MEMORY_NAME = ".labtem-verdicts.json"
_MEMORY_VERSION = 1
_VERDICTS = ("pass", "fail", "inconclusive", "")


@dataclass(frozen=True)
class ListedRun:
    """`verdict` is None until the run is judged, and empty if it has none or is incomplete."""

    started: str = ""
    procedure: str = ""
    title: str = ""
    eut: str = ""
    serial: str = ""
    simulated: bool = False
    complete: bool = False
    verdict: str | None = ""
    problem: str = ""  # why it cannot be opened


def edition(run: Run) -> str | None:
    """Changes whenever the verdict could. An incomplete run may change at any time, so has none.

    A finished run takes readings again only after a set-aside, and then finishes anew.
    """
    record = run.record
    if not record.finished:
        return None
    return f"{record.id} {record.finished} {len(run.events('set-aside'))} {__version__}"


class RunList:
    """A result.json is never trusted: `analyse --out` may have written it, or an older labtem."""

    def __init__(self, folder: Path) -> None:
        self._path, self._lock = folder / MEMORY_NAME, threading.Lock()
        self._judged: dict[str, tuple[str, bool]] = {}  # by edition: the verdict, and SIMULATED
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            stored = {} if self._path.is_symlink() else json.loads(self._path.read_bytes())
            if stored["version"] == _MEMORY_VERSION:
                self._judged = {
                    key: (verdict, bool(simulated))
                    for key, (verdict, simulated) in stored["runs"].items()
                    if verdict in _VERDICTS
                }

    def listed(self, folder: Path, judge: bool = False) -> ListedRun:
        """With `judge`, a run whose verdict is not known is analysed, which may take seconds."""
        try:
            with Run(folder) as run:
                return self._listed(run, judge)
        except Exception as error:  # one bad run must not cost the list
            return ListedRun(problem=_problem(error))

    def _listed(self, run: Run, judge: bool) -> ListedRun:
        sequence, key, problem = run.document("sequence"), edition(run), ""
        data = sequence.data()
        eut = table_at(data, "eut")
        if key and judge and key not in self._judged:
            try:
                self.outcome(run)
            except Exception as error:
                problem = _problem(error)
        verdict, marked = self._judged.get(key, (None, False)) if key else ("", False)
        return ListedRun(
            started=run.record.started,
            procedure=procedure_name(sequence),
            title=printable(str(data.get("title", ""))),
            eut=printable(str(eut.get("name", ""))),
            serial=printable(str(eut.get("serial", ""))),
            simulated=run.simulated or marked,
            complete=bool(key),
            verdict="" if problem else verdict,
            problem=problem,
        )

    def outcome(self, run: Run) -> Outcome:
        key = edition(run)
        outcome = outcome_of(run, stored_job(run))
        if key and key == edition(run):
            with self._lock:
                self._judged[key] = (str(outcome.verdict or ""), outcome.simulated)
                with suppress(InputError):  # a read-only folder only makes the next list slower
                    text = json.dumps({"version": _MEMORY_VERSION, "runs": self._judged})
                    write_text(self._path, text)
        return outcome


def _problem(error: Exception) -> str:
    return printable(describe(error)[1])
