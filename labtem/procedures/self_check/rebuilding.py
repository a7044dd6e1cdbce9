"""Makes the history anew from the runs themselves."""

from collections.abc import Iterable
from pathlib import Path

from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.registry import procedure_name
from labtem.procedures.self_check.history import Entry, History
from labtem.procedures.self_check.procedure import SelfCheck
from labtem.procedures.self_check.recording import entry_of
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.store.run import FILE_NAME, Run


def rebuild(history: History, folders: Iterable[Path]) -> tuple[int, list[str]]:
    """Enter every self-check run under the history's folder and the given ones.

    Returns how many there were, and notes on what could not be used.
    """
    notes, entries = [], []
    if aside := history.set_aside_if_damaged():
        notes.append(f"The damaged history is kept as {aside}.")
    files = {file.resolve() for top in (history.folder, *folders) for file in top.rglob(FILE_NAME)}
    for file in sorted(files):
        try:
            with Run(file) as run:
                if procedure_name(run.document("sequence")) == "self-check":
                    entries.append(_entry(run))
        except InputError as error:
            notes.append(f"Left out: {error}")
    history.record(entries)
    return len(entries), notes


def _entry(run: Run) -> Entry:
    sequence = run.document("sequence").parse(SelfCheckSequence)
    bench = run.document("bench").parse(Bench)
    if not run.complete:
        return entry_of(run, sequence, bench, None)
    procedure = SelfCheck(sequence, bench)
    result = procedure.analyse(run)
    assert result.judgement
    judgement = procedure.review(run.identities).added_to(result.judgement)
    return entry_of(run, sequence, bench, result.judged(judgement))
