"""Kills runs with SIGKILL at seeded random moments, and checks that each resumes whole."""

import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from labtem.store.run import FILE_NAME, Run
from labtem.workflow import resume_run
from support import LABTEM, SEQUENCES, edited, served_bench, wait_for

READINGS = 48


def soak(kills, folder):
    """The simulator outlives each kill, so RF may be on and an axis moving when the run resumes.

    A moment is a count of readings sent and then a delay, so that the kills spread over the run
    on any machine: from the first connection to the writing of the report.
    """
    draw = random.Random(1)
    simulator, bench = served_bench(edited("benches/gtem-coupled.toml", folder), time_scale=0.002)
    counts = simulator.world.counts
    truth = simulator.world.truth(np.array([50e6, 100e6, 150e6, 200e6]), 0)
    with simulator:
        for number in range(kills):
            out, first = folder / f"run-{number}", counts["reading"]
            command = [*LABTEM, "run", SEQUENCES / "gtem-12.toml", "--bench", bench, "--out", out]
            process = subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            target = first + draw.randint(0, READINGS)
            wait_for(lambda: counts["reading"] >= target and (out / FILE_NAME).exists())  # noqa: B023
            time.sleep(draw.uniform(0, 0.02))
            process.kill()
            assert process.wait() < 0, "the run ended before it was killed"
            with Run(out) as run:
                kept = {r.id: r.arrays["ratio"][0] for r in run.readings()}
            assert len(kept) >= counts["reading"] - first - 1, "more than the one in flight is lost"

            found = resume_run(out).data
            with Run(out) as run:
                assert {r.id: r.arrays["ratio"][0] for r in run.readings()}.items() >= kept.items()
                taken = Counter(r.key for r in run.readings("scan"))
            assert len(taken) == READINGS and set(taken.values()) == {1}
            assert np.allclose(found["radiated_power_dbm"], truth["radiated_power_dbm"], 0, 0.02)
            assert np.allclose(found["phase_deg"], truth["phase_deg"], 0, 0.5)
            state = simulator.state()
            assert not state["rf_on"] and not state["cell_opened_with_rf_on"]
    return number + 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        done = soak(int(sys.argv[1]) if sys.argv[1:] else 200, Path(scratch))
    print(f"{done} kills; each resumed with no reading lost or doubled")
