"""The time and memory of a class B prediction, as a whole command."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import command
from labtem.workflow import run_sequence
from product_support import product
from support import SEQUENCES

CLASS_B = 32_334


def table(path, count):
    """A NEC-2 product's levels, drawn out over the band: an emission at every frequency."""
    given = product("reference", "spread-5").readings("iec-12")
    frequency_hz = np.linspace(30e6, 1e9, count).round()
    level_dbm = [np.interp(frequency_hz, given.frequency_hz, own) for own in given.level_dbm.T[0]]
    positions = np.tile(np.arange(1, 13), count)
    rows = np.column_stack([np.repeat(frequency_hz, 12), positions, np.ravel(level_dbm, "F")])
    header = "frequency_hz,position,level_dbm"
    np.savetxt(path, rows, ["%d", "%d", "%.2f"], ",", header=header, comments="")
    return path


def told(what, count, *arguments):
    seconds, peak_mb = command("analyse", *arguments, "--json", repeats=3)
    print(f"{what}: {seconds:.2f} s, {1e6 * seconds / count:.0f} µs a frequency, {peak_mb:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        flags = "--scheme", "iec-12", "--e0", 9, "--eut-size", 0.25, 0.1, 0.2
        for count in (CLASS_B, 10 * CLASS_B):
            path = table(Path(name, "readings.csv"), count)
            told(f"A table of {count:,} frequencies", count, path, *flags)
        run = Path(name, "run")
        outcome = run_sequence(SEQUENCES / "turntable-12.toml", simulate=True, out=run)
        count = len(outcome.data["frequency_hz"])
        told(f"turntable-12.toml's run of {count:,}", count, run)
        told("The same, judged by the prediction", count, run, "--field", "predicted")
