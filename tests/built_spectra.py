"""Spectra built to lie a known distance from a limit, and their emission verdict."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import Readings, Stage
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.procedures.emission.analyse import analyse
from labtem.procedures.emission.sequence import EmissionSequence
from support import ETA, LIGHT

GRID_HZ = 100e6 + 60e3 * np.arange(-30, 31)
E0 = 9.0
BENCH = Document.of_options().parse(Bench, {"name": "built", "cell": {"kind": "gtem", "e0": E0}})


def port_dbm(field_dbuv_m, frequency_hz):
    """For three equal positions: E = 30·k·m/r with m = √3·2·|b|/e0, at 10 m in free space."""
    k = 2 * np.pi * frequency_hz / LIGHT
    moment = 10 ** (field_dbuv_m / 20 - 6) * 4 * np.pi * 10 / (ETA * k)
    return 20 * np.log10(moment * E0 / 2 / np.sqrt(3)) + 30


def trace(*lines, floor=0.0):
    """In dBµV/m, with each line (MHz, level) through a filter that is 6 dB down at ±60 kHz."""
    power = np.full(len(GRID_HZ), 10 ** (floor / 10))
    for mhz, level in lines:
        power = np.maximum(power, 10 ** ((level - 6 * ((GRID_HZ - mhz * 1e6) / 60e3) ** 2) / 10))
    return 10 * np.log10(power)


def stage(*traces, hz=GRID_HZ, detector="peak", overloaded=False):
    hz = np.array(hz, float)
    level = port_dbm(np.column_stack(traces), hz[:, None])
    ranks = [DETECTORS.index(one) for one in np.broadcast_to(detector, len(hz))]
    return Stage(
        Readings(hz, level), np.array(ranks), np.full(len(hz), 120e3), np.full(len(hz), overloaded)
    )


def scan(*lines, **options):
    return stage(*[trace(*lines)] * 3, **options)


def final(level, mhz=100, detector="quasi-peak", **options):
    levels = np.atleast_1d(level)
    return stage(*[levels] * 3, hz=[mhz * 1e6] * len(levels), detector=detector, **options)


@cache
def sequence_of(limits, keys):
    """A limit is "level,detector" from 90 to 110 MHz at 10 m in free space, or a whole row."""
    rows = [row if row.count(",") > 1 else f"90,110,10,free space,{row}" for row in limits]
    header = "start_mhz,stop_mhz,distance_m,site,limit_dbuv_m,detector"
    Path("limit.csv").write_text("\n".join([header, *rows]))
    Path("scan.toml").write_text('scheme = "iec-3"\nlimit = { file = "limit.csv" }')
    document = Document.read(Path("scan.toml"))
    return document.parse(EmissionSequence, document.data() | json.loads(keys))


def judged(limits=("30,quasi-peak",), keys=None, live=True, **stages):
    return analyse(stages, sequence_of(limits, json.dumps(keys or {})), BENCH, live=live, notes=[])


def against(**arguments):
    """The checks that did not pass."""
    checks = judged(**arguments).judgement.checks
    return {check.name: check.outcome.value for check in checks if check.outcome != "passed"}


FAILS = {"quasi-peak limit": "failed"}
NO_FINAL, UNHEARD = {"final readings": "not made"}, {"line seen": "not made"}


def spots(levels, mhz=(100,), positions=3):
    """Frequencies that were read singly."""
    return replace(stage(*[levels] * positions, hz=np.multiply(mhz, 1e6)), spot=True)


def details(**arguments):
    return {check.name: check.detail for check in judged(**arguments).judgement.checks}
