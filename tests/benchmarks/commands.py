"""How long whole commands take, and how reading exports scales."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import command
from support import SEQUENCES


def exports(points):
    random = np.random.default_rng(0)
    for name in "abc":
        rows = np.column_stack([np.linspace(30e6, 1e9, points), random.normal(-90, 3, points)])
        np.savetxt(
            f"{name}.csv",
            rows,
            ("%.1f", "%.3f"),
            ",",
            header="Frequency (Hz),Level (dBm)",
            comments="",
        )
    return "analyse", "a.csv", "b.csv", "c.csv", "--scheme", "iec-3", "--e0", 9.06


def show(name, *arguments, repeats=5):
    print("{}: {:.2f} s, {:.0f} MB".format(name, *command(*arguments, repeats=repeats)), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        show("--help", "--help", repeats=11)
        for scheme in ("iec-3", "tem-6", "gtem-6", "gtem-12"):
            show(scheme, "run", SEQUENCES / f"{scheme}.toml", "--simulate")
        size = "cell", "--width", 1.4, "--height", 1, "--septum-width"
        show("cell, centred", *size, 0.86)
        show("cell, offset", *size, 0.86, "--septum-height", 0.75)
        show("cell, offset, 0.1 mm gaps", *size, 1.3998, "--septum-height", 0.75)
        show(
            "3 × 100,001 points with a report",
            *exports(100_001),
            "--limit",
            "cispr32-b",
            "--out",
            "out",
            repeats=1,
        )
        print(f"its report: {Path('out/report.html').stat().st_size / 1e6:.2f} MB")
        for count in (100_000, 1_000_000):
            show(f"3 × {count:,} points", *exports(count), "--json", repeats=3)
