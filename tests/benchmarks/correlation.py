"""The speed of the analysis. Give the Python of an environment with mpylab to compare with it."""

import json
import subprocess
import sys
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import peak_mb
from labtem.analysis import Readings, Site, analyse_emission
from labtem.analysis.site import geometry_factors, standard_field
from support import port_waves, positions, random_sources


def readings(scheme, count):
    frequency = np.linspace(30e6, 1e9, count)
    waves, _ = port_waves(positions(scheme), *random_sources(count, 0), frequency)
    found = Readings.from_waves(frequency, waves)
    return found if scheme == "gtem-12" else Readings(frequency, found.level_dbm)


def timed(scheme):
    """Seconds a frequency, and what ten times the frequencies cost.

    The small case is run ten times over and in turn with the large one, so that a busy machine
    slows both alike.
    """
    cases = [(readings(scheme, 10_001), 10), (readings(scheme, 100_001), 1)]
    rounds = [
        [
            timeit.timeit(partial(analyse_emission, given, scheme, 9.06), number=n)
            for given, n in cases
        ]
        for _ in range(5)
    ]
    few, many = np.median(rounds, axis=0)
    print(
        f"{scheme}: {many * 10:.1f} µs a frequency, {peak_mb():.0f} MB; ×10 costs "
        f"×{10 * many / few:.1f}"
    )
    return many / 100_001


if __name__ == "__main__":
    three, many = timed("iec-3"), timed("gtem-12")
    if sys.argv[1:]:
        given = readings("iec-3", 2001)
        text = json.dumps([given.frequency_hz.tolist(), given.level_dbm[:, :, 0].tolist()])
        reply = subprocess.check_output(
            [sys.argv[1], "-I", Path(__file__).with_name("peer.py")], input=text, text=True
        )
        theirs, vertical = json.loads(reply.splitlines()[-1])
        watts = 10 ** (analyse_emission(given, "iec-3", 9.06).standard_power_dbm / 10 - 3)
        ours = standard_field(watts, geometry_factors(given.frequency_hz, Site())[1], 3)
        apart = abs(20 * np.log10(ours / vertical)).max()
        print(f"mpylab: {theirs * 1e3:.2f} ms each; vertical fields agree within {apart:.4f} dB")
        print(f"iec-3 is {theirs / three:.0f} times faster, gtem-12 {theirs / many:.0f} times")
