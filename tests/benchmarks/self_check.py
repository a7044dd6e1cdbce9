"""The self-check's seeded study, and ten years of nights judged and charted."""

import datetime
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from labtem.procedures.self_check.control import Criteria, Night, Reference, judge_night

LINES, POSITIONS, SCATTER_DB, BASELINE_NIGHTS = 20, 6, 0.15, 20
CRITERIA = Criteria()


def night(random, shift_db=0.0, common=0.5):
    """`common` is the share of the night-to-night variance that all lines have together."""
    scatter = np.sqrt(common) * random.normal() + np.sqrt(1 - common) * random.normal(size=LINES)
    level = -45 + shift_db + SCATTER_DB * scatter + 0.02 * random.normal(size=(POSITIONS, LINES))
    return Night(level, -90 + 0.2 * random.normal(size=LINES), 0.028 + 0.001 * random.normal())


def reference(random, common=0.5):
    return Reference(
        tuple(night(random, 0, common) for _ in range(BASELINE_NIGHTS)), BASELINE_NIGHTS
    )


def _level(change):
    return lambda night, random: replace(night, level_dbm=night.level_dbm + change(random))


CAUSES = {
    "flat-loss": _level(lambda r: -r.uniform(1, 6)),
    "ripple": _level(
        lambda r: r.uniform(1, 3) * np.sin(r.uniform(0.5, 3) * np.arange(LINES) + r.uniform(0, 6))
    ),
    "position": _level(
        lambda r: -r.uniform(2, 6) * np.eye(POSITIONS)[r.integers(POSITIONS), :, None]
    ),
    "silence": _level(lambda r: -45 + r.normal(size=LINES)),
    "raised-floor": lambda n, r: replace(n, floor_dbm=n.floor_dbm + r.uniform(2, 15)),
    "reflection": lambda n, r: replace(n, reflection=r.uniform(0.06, 0.5)),
}


def findings(known, nights):
    ewma_db = 0.0
    for one in nights:
        finding = judge_night(one, known, CRITERIA, ewma_db=ewma_db)
        ewma_db = finding.ewma_db or ewma_db
        yield finding


def study(benches, nights, common):
    """Each bench has a reference of its own, so the limits' own error is counted."""
    random = np.random.default_rng(0)
    alarms, steps, drifts = [], [], []
    for _ in range(benches):
        known = reference(random, common)
        healthy = (night(random, 0, common) for _ in range(nights))
        alarms += [finding.verdict != "pass" for finding in findings(known, healthy)]
        for sign in (1, -1):
            steps += [
                judge_night(night(random, sign, common), known, CRITERIA).verdict == "fail"
                for _ in range(5)
            ]
            drifting = (night(random, sign * 0.05 * n, common) for n in range(1, 16))
            drifts.append(any(finding.verdict == "fail" for finding in findings(known, drifting)))
    return {
        "false_alarms": np.mean(alarms),
        "steps_caught": np.mean(steps),
        "drifts_caught": np.mean(drifts),
    }


def ten_years():
    from labtem.cli import main
    from labtem.procedures.self_check.history import Entry, History

    random, first = np.random.default_rng(0), datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
    known, nights = reference(random), [night(random) for _ in range(3653)]
    with tempfile.TemporaryDirectory() as folder:
        start, entries = time.perf_counter(), []
        for day, (one, finding) in enumerate(zip(nights, findings(known, nights), strict=True)):
            detail = one.to_data() | {"checks": [vars(c) for c in finding.checks], "reasons": []}
            at = (first + datetime.timedelta(day)).isoformat(timespec="milliseconds")
            entries.append(Entry(str(day), at, "bench", False, "", finding.verdict, detail))
        History(Path(folder)).record(entries)
        assert main(["history", folder, "--last", "1"]) == 0
        return time.perf_counter() - start


def simulated_faults():
    """The shipped sequence from end to end: each fault on ten nights after one baseline."""
    from labtem.workflow import run_sequence
    from support import SEQUENCES

    faults = ("cable-loss", "ripple", "axis-slip", "radiator-off", "raised-floor", "reflection")
    with tempfile.TemporaryDirectory() as folder:
        run = partial(run_sequence, SEQUENCES / "self-check.toml", simulate=True, history=folder)
        run(baseline=True)
        for fault, cause in zip(faults, CAUSES, strict=True):
            named = [run(faults=[fault]).data["cause"] for _ in range(10)]
            print(f"--fault {fault}: named on {named.count(cause)} of 10 nights")


if __name__ == "__main__":
    print(f"ten years judged, stored and charted: {ten_years():.1f} s")
    for share in (0, 0.5, 1):
        print(f"common share {share}:", {k: f"{v:.2%}" for k, v in study(1000, 60, share).items()})
    generator = np.random.default_rng(1)
    for cause, spoil in CAUSES.items():
        named = [
            judge_night(spoil(night(generator), generator), reference(generator), CRITERIA).cause
            for _ in range(500)
        ]
        print(f"{cause} named: {named.count(cause) / 500:.1%}")
    simulated_faults()
