"""Connects to each instrument of a bench and says what to fix."""

import datetime
from pathlib import Path
from typing import Any

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import BenchFault
from labtem.runner.live_bench import LiveBench
from labtem.runner.locks import holding
from labtem.runner.preflight import SOURCES, Preflight
from labtem.workflow.bench_access import locks_of, safely
from labtem.workflow.simulating import DEFAULT_BENCH, DEFAULT_WORLD, served, start
from labtem_drivers import AxisError, DriverError

_ADVICE = {
    "refused|cannot open": "Check that it is on, its cable, the address and port, and that no "
    "other program holds it.",
    "no reply": "Check the address, the baud rate and that remote control is on, or "
    "raise `timeout`.",
    "it reports": "Those errors are now cleared; run the doctor again.",
}


def examine_file(path: Path | None, simulate: bool) -> list[dict[str, Any]]:
    document = Document.read(path or DEFAULT_BENCH)
    bench = document.parse(Bench)
    if not simulate:
        return _examine_bench(bench)
    with start(bench, Document.read(DEFAULT_WORLD), {}, 0) as simulator:
        return _examine_bench(document.parse(Bench, served(document, simulator)))


def _examine_bench(bench: Bench) -> list[dict[str, Any]]:
    """Beyond turning RF off and stopping motion, this changes no setting."""
    overdue = bench.overdue(datetime.date.today())
    preflight = Preflight(bench)
    with holding(locks_of(bench)), safely(preflight, None, None) as live:
        found = {
            role: _examine(live, role)
            for role in sorted(bench.roles, key=lambda role: role not in SOURCES)
        }
    return [
        {"role": role, "address": given.address, **found[role], "calibration": overdue.get(role)}
        for role, given in bench.roles.items()
    ]


def _examine(live: LiveBench, role: str) -> dict[str, Any]:
    try:
        live.open(role)
        identity = live.identify(role)
        return {"ok": True, "identity": identity, "finding": live[role].round_trip(), "fix": None}
    except (DriverError, AxisError, BenchFault) as error:
        live.forget(role)
        fix = next(
            (
                fix
                for signs, fix in _ADVICE.items()
                if any(s in str(error) for s in signs.split("|"))
            ),
            None,
        )
        return {"ok": False, "identity": None, "finding": str(error), "fix": fix}
