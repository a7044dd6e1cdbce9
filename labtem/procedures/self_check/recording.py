"""Enters a night in the history, and takes its reference from the nights before."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from labtem.config.bench import Bench
from labtem.procedures.self_check.analyse import SelfCheckResult
from labtem.procedures.self_check.control import Criteria, Night, Reference
from labtem.procedures.self_check.facts import NightOptions, NightReference, StoredReference
from labtem.procedures.self_check.history import Entry, History
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.store.run import Run

# The keys of a night's result that the history holds.
_KEPT = (
    "cause",
    "baseline",
    "ewma_db",
    "level_dbm",
    "floor_dbm",
    "reflection",
    "reflection_read",
    "repeat_db",
)


def series_of(sequence: SelfCheckSequence, bench: Bench) -> str:
    """Names all that must be the same for two nights to compare."""
    receiver = sequence.receiver
    radiator = (sequence.eut.name, sequence.eut.serial, sequence.listed_hz.tolist())
    method = (sequence.scheme, list(sequence.poses(bench)), sequence.drive)
    settings = (receiver.rbw, receiver.detector, receiver.attenuation, receiver.sweeps)
    preamplifier = ("preamplifier",) if receiver.preamplifier else ()
    return hashlib.sha256(repr(radiator + method + settings + preamplifier).encode()).hexdigest()[
        :12
    ]


def reference_from(entries: Iterable[Entry], criteria: Criteria) -> StoredReference:
    """The reference and the drift chart's value after these nights."""
    reference, ewma_db = Reference(), 0.0
    for entry in entries:
        if "level_dbm" in (detail := entry.detail):
            baseline, passed = bool(detail["baseline"]), entry.verdict == "pass"
            reference = reference.after(Night.from_data(detail), baseline, criteria, passed)
            if baseline and passed:
                ewma_db = 0.0
            elif entry.verdict != "inconclusive":
                ewma_db = detail["ewma_db"] or ewma_db
    return StoredReference(
        members=[night.to_data() for night in reference.members],
        ewma_db=ewma_db,
        baselines=reference.baselines,
        in_baseline=reference.in_baseline,
    )


def history_of(run: Run) -> History:
    return History(Path(run.recall(NightOptions).history))


def fix_reference(run: Run, sequence: SelfCheckSequence, bench: Bench) -> None:
    """Put the reference in the run, unless an earlier sitting did."""
    if run.recall(NightReference).self_check is None:
        series = series_of(sequence, bench)
        earlier = history_of(run).entries(bench.name, run.simulated)
        alike = (entry for entry in earlier if entry.series == series)
        run.remember(NightReference(self_check=reference_from(alike, sequence.criteria)))


def entry_of(
    run: Run, sequence: SelfCheckSequence, bench: Bench, result: SelfCheckResult | None
) -> Entry:
    """With no result, the night is listed as an error."""
    verdict = "error"
    detail: dict[str, Any] = {"reasons": run.events("ended")[-1:] or ["The run did not finish."]}
    if result and result.judgement and result.judgement.verdict:
        data, judgement = result.data(), result.judgement
        verdict = result.judgement.verdict.value
        detail = {key: data[key] for key in _KEPT}
        detail |= {"checks": [c.data() for c in judgement.checks], "reasons": judgement.reasons}
    return Entry(
        id=run.record.id,
        at=run.record.started,
        bench=bench.name,
        simulated=run.simulated,
        series=series_of(sequence, bench),
        verdict=verdict,
        detail=detail | {"run": str(run.folder.resolve())},
    )
