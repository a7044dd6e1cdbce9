"""TN 1319, sections 6.2 and 8: each line in each position, a repeat, the floor, the reflection."""

import math

import numpy as np

from labtem.actions.drive import drive
from labtem.actions.ratio import vna_spot
from labtem.actions.spectrum import Spectrum, spot_sweep
from labtem.config.bench import Bench
from labtem.config.review.keys import is_given
from labtem.errors import InputError
from labtem.procedures.self_check import certificate
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.procedures.self_check.verdict import NO_REFLECTION_PATH
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key

_REFLECTION_DRIVE_DBM = -10.0
_REFLECTION_POINTS = 5
_FLOOR_RBWS = 11.5  # clear of the filter's skirts


def plan(sequence: SelfCheckSequence, bench: Bench, preflight: Preflight) -> list[Step]:
    path, poses = bench.path("a", "analyser"), sequence.poses(bench)
    lines_hz, first = sequence.listed_hz.tolist(), next(iter(poses))
    # Both refuse a table that does not cover the lines.
    path.response(sequence.listed_hz)
    certificate.deviation_db(
        np.zeros((len(poses), len(lines_hz))), list(poses), sequence, bench.cell
    )
    room_hz = np.diff(lines_hz).min(initial=np.inf) / 2

    def line(line_hz: float) -> Spectrum:
        sweep = spot_sweep(preflight, sequence.receiver, line_hz, sequence.search)
        if room_hz < sequence.search + 2 * sweep.rbw_hz:
            raise InputError(
                "the lines are too close to read the floor between them; narrow `search` or the RBW"
            )
        return Spectrum(sweep, path, line_hz, drive(preflight, line_hz, sequence.drive))

    def floor_beside(line_hz: float) -> Spectrum:
        offset_hz = min(sequence.search + _FLOOR_RBWS * line(line_hz).sweep.rbw_hz, room_hz)
        sweep = spot_sweep(preflight, sequence.receiver, line_hz + offset_hz, sequence.search)
        return Spectrum(sweep, path, line_hz)

    def step(stage: str, position: int, action: Spectrum) -> Step:
        key = Key(stage, position, "a", action.tuning, action.sweep.detector)
        return Step(key, action, poses[position])

    return [
        *(step("scan", position, line(f)) for position in poses for f in lines_hz),
        *(step("repeat", first, line(f)) for f in lines_hz),
        *(step("floor", first, floor_beside(f)) for f in lines_hz),
        *_reflection_steps(sequence, bench, preflight, first, poses[first]),
    ]


def _reflection_steps(
    sequence: SelfCheckSequence, bench: Bench, preflight: Preflight, position: int, pose: Pose
) -> list[Step]:
    if not (path := bench.find_path("reflection", "vna")):
        if is_given(sequence, "tolerances.reflection"):
            preflight.cautions.append(NO_REFLECTION_PATH)
        return []
    path.response(sequence.listed_hz)  # refuses a table that does not cover the lines
    level_dbm = min(_REFLECTION_DRIVE_DBM, bench.roles["vna"].max_level)
    every = math.ceil(len(sequence.listed_hz) / _REFLECTION_POINTS)
    actions = [
        vna_spot(preflight, path, line_hz, sequence.receiver.if_bandwidth, level_dbm)
        for line_hz in sequence.listed_hz[::every].tolist()
    ]
    return [Step(Key("reflection", position, "a", one.tuning), one, pose) for one in actions]
