"""A resumed run with phase holds only if its reference has not moved since the last sitting."""

from dataclasses import replace

import numpy as np

from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.units import hertz, to_db

_PHASE_MOVED_DEG = 3.0
_LEVEL_MOVED_DB = 0.5


def reference_change(runner: Runner, steps: list[Step]) -> str | None:
    """Take a strong stored reading again, from the latest position that has one."""
    run = runner.run
    stored = {r.key: r.arrays["ratio"][0] for r in run.readings("scan") if "ratio" in r.arrays}
    if not stored or all(run.find(step.key) for step in steps):
        return None
    strong = max(map(abs, stored.values())) / 3
    step = [step for step in steps if abs(stored.get(step.key, 0)) >= strong][-1]
    # The count of readings makes each sitting's check a reading of its own.
    key = step.key._replace(stage="reference-check", variant=str(run.count()))
    again = runner.read(replace(step, key=key))
    change = again.arrays["ratio"][0] / stored[step.key]
    phase_deg, level_db = np.angle(change, deg=True), to_db(change)
    if abs(phase_deg) <= _PHASE_MOVED_DEG and abs(level_db) <= _LEVEL_MOVED_DB:
        return None
    return (
        f"the phase reference has moved: position {key.position} at "
        f"{hertz(again.arrays['frequency_hz'][0])} now reads {phase_deg:+.1f}° and "
        f"{level_db:+.1f} dB from before"
    )
