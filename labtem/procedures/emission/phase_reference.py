"""A resumed run with phase holds only if its reference has not moved since the last sitting."""

from dataclasses import replace

import numpy as np

from labtem.analysis.line_lock import has_moved, is_clear, ratio_coherence
from labtem.procedures.emission.riding.heard import PHASE_STAGES
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.reading import Key, Reading
from labtem.store.run import Run
from labtem.units import hertz, to_db

_STEADY_COHERENCE = 0.998  # so that the mean of the ratios is good to a degree


def _ratio(reading: Reading) -> complex:
    return complex(reading.arrays["ratios" if "ratios" in reading.arrays else "ratio"].mean())


def _steady_ratios(run: Run) -> dict[Key, complex]:
    """Of a self-running EUT, only a line that is well locked can tell."""
    stored = {r.key: _ratio(r) for r in run.readings("scan") if "ratio" in r.arrays}
    for reading in run.readings(PHASE_STAGES["scan"]):
        steady = ratio_coherence(reading.arrays["ratios"]) >= _STEADY_COHERENCE
        if steady and is_clear(reading.arrays["search_dbm"]):
            stored[reading.key] = _ratio(reading)
    return stored


def reference_change(runner: Runner, steps: list[Step]) -> str | None:
    """Take a strong stored reading again, from the latest position that has one."""
    run = runner.run
    stored = _steady_ratios(run)
    if not stored or all(run.find(step.key) for step in steps):
        return None
    strong = max(map(abs, stored.values())) / 3
    step = [step for step in steps if abs(stored.get(step.key, 0)) >= strong][-1]
    # The count of readings makes each sitting's check a reading of its own.
    key = step.key._replace(stage="reference-check", variant=str(run.count()))
    again = runner.read(replace(step, key=key))
    change = _ratio(again) / stored[step.key]
    phase_deg, level_db = np.angle(change, deg=True), to_db(change)
    if not has_moved(np.array(change)):
        return None
    return (
        f"the phase reference has moved: position {key.position} at "
        f"{hertz(again.arrays['frequency_hz'][0])} now reads {phase_deg:+.1f}° and "
        f"{level_db:+.1f} dB from before"
    )
