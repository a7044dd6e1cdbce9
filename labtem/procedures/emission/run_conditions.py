"""How a run's readings were taken, and how its sequence asks for them."""

from collections import defaultdict

import numpy as np

from labtem.analysis.verdict import Check, CheckOutcome
from labtem.config.sequence import cispr_rbw_hz
from labtem.formats.settings import Settings
from labtem.procedures.emission.conditions import Taken, condition_checks, hole_checks
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.store.reading import Reading
from labtem.store.run import Run

SOURCES = {"scan": "the scan", "final": "the final readings"}


def run_checks(run: Run, sequence: EmissionSequence) -> list[Check]:
    """By the settings that the analyser read back."""
    if not sequence.limit or sequence.drive is not None:  # a driven EUT is a steady, known line
        return []
    all_taken = []
    for stage, source in SOURCES.items():
        alike: dict[Settings, set[float]] = defaultdict(set)
        for reading in run.readings(stage):
            if "level_dbm" in reading.arrays:
                spot_hz = reading.settings.get("spot_hz")
                ends_hz = [spot_hz] if spot_hz else reading.arrays["frequency_hz"][[0, -1]]
                alike[_read_back(reading)].update(_across(ends_hz[0], ends_hz[-1], sequence))
        all_taken += [Taken(source, np.array(sorted(hz)), one) for one, hz in alike.items()]
    return condition_checks(all_taken, sequence.limit.limit) + step_checks(sequence)


def _across(start_hz: float, stop_hz: float, sequence: EmissionSequence) -> list[float]:
    """A sweep's ends, and the limit's edges between them, stand for all its points."""
    segments = sequence.limit.limit.segments if sequence.limit else ()
    edges_hz = [edge for s in segments for edge in (s.start_hz, s.stop_hz)]
    return [start_hz, *(edge for edge in edges_hz if start_hz < edge < stop_hz), stop_hz]


def _read_back(reading: Reading) -> Settings:
    from labtem.actions.spectrum import dwell_s  # saved files load no instrument library

    said = reading.settings
    rbw_hz = said.get("rbw_hz") or 0.0
    return Settings(said.get("detector", "peak"), rbw_hz=rbw_hz, dwell_s=dwell_s(reading))


def step_checks(sequence: EmissionSequence) -> list[Check]:
    """Each listed frequency is read over a span of one RBW."""
    listed_hz = sequence.listed_hz
    if not sequence.limit or not len(listed_hz):
        return []
    rbw_hz = np.array([sequence.receiver.rbw or cispr_rbw_hz(f) for f in listed_hz])
    return hole_checks(listed_hz, rbw_hz, sequence.frequencies, sequence.limit.limit)


def plan_cautions(sequence: EmissionSequence) -> list[str]:
    """What is known beforehand to rule out a pass. Such a run can still find a failure."""
    if not sequence.limit or sequence.drive is not None:
        return []
    receiver, limit = sequence.receiver, sequence.limit.limit
    parts = [(_across(start, stop, sequence), rbw_hz) for start, stop, rbw_hz in sequence.swept]
    parts.append((sequence.listed_hz.tolist(), receiver.rbw or 0.0))
    dwell_s = receiver.dwell or 0.0
    all_taken = [
        Taken("the scan", np.array(hz), Settings(receiver.detector, rbw_hz=rbw_hz, dwell_s=dwell_s))
        for hz, rbw_hz in parts
    ]
    if final := sequence.final:
        planned_hz = np.unique([f for hz, _ in parts for f in hz])
        for segment in limit.segments:
            inside = segment.holds(planned_hz)
            settings = Settings(final.detector or segment.detector, dwell_s=final.dwell)
            all_taken.append(Taken(SOURCES["final"], planned_hz[inside], settings))
    checks = condition_checks(all_taken, limit) + step_checks(sequence)
    return [f"{c.detail} That gives no pass." for c in checks if c.outcome is CheckOutcome.NOT_MADE]
