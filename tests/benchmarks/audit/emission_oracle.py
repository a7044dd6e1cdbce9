"""Whether an emission run's readings show a failure, and whether its EUT truly fails."""

from dataclasses import dataclass

import numpy as np

from benchmarks.audit import site
from benchmarks.audit.case import Finding
from labtem_sim import WorldSpec
from labtem_sim.emitters import response_db

_OVER = 10 ** (0.3 / 10)  # the receiver's scatter, and the band's slope of the site's factors
_SAW_IT = 0.5  # of the power that a final reading should have found
_ALWAYS_THERE = ("steady", "spread", "broadband", "two-line")


@dataclass(frozen=True)
class Line:
    """Where an emission can be, and the true ratio of its quasi-peak power to its peak."""

    low_hz: float
    high_hz: float
    weight: float


def examine(case, trial):
    world = WorldSpec(**case.world)
    excess_db = max(site.true_excess_db(source) for source in world.sources)
    readings = [r for r in trial.readings if r.stage != "ambient" and "level_dbm" in r.arrays]
    positions = 6 if case.sequence["scheme"] == "gtem-6" else 3
    shown = _invalid_conditions(readings, positions)
    if not shown:
        shown += [why for line in _lines(world) if (why := _over(line, readings, positions))]
    if case.flaw in ("e0 against septum", "EUT too large") and not trial.mentions("septum"):
        shown.append("the files contradict the septum's height, and the result does not say so")
    truly_fails = bool(10 ** (excess_db / 10) > _OVER)
    if truly_fails and not shown and case.eut in _ALWAYS_THERE and not case.flaw:
        shown.append("an emission that is always there is over the limit")
    return Finding(shown, truly_fails)


def _invalid_conditions(readings, positions):
    standing = [reading for reading in readings if not reading.replaced]
    scan = [reading for reading in standing if reading.stage == "scan"]
    if len({reading.position for reading in scan}) < positions:
        return ["a position was not scanned"]
    noise = sum(np.median(_shares(reading)) for reading in scan) * 3 / len(scan)
    conditions = {
        "a reading is overloaded": any(r.settings.get("overloaded") for r in standing),
        "the RBW is under the limit's": any(
            reading.settings["rbw_hz"] < 0.8 * site.LIMIT_RBW_HZ for reading in scan
        ),
        "the detector reads under the limit's": any(
            reading.settings["detector"] not in ("peak", "quasi-peak") for reading in scan
        ),
        "the noise is over the limit": noise > _OVER,
    }
    return [why for why, holds in conditions.items() if holds]


def _lines(world):
    lines = {Line(tone_hz, tone_hz, 1.0) for tone_hz, _ in world.path.ambient_tones}
    for source in world.sources:
        centre_hz = site.centre_hz(source)
        low_hz, high_hz = source.band_hz or (centre_hz, centre_hz)
        wander_hz = 1e-6 * source.drift.most_ppm * centre_hz if source.drift else 0
        low_hz *= 1 - source.spread_percent / 100
        quasi_peak_db, peak_db = (
            response_db(source, centre_hz, site.LIMIT_RBW_HZ, detector)
            for detector in ("quasi-peak", "peak")
        )
        weight = 10 ** ((quasi_peak_db - peak_db) / 10)
        lines.add(Line(low_hz - wander_hz, high_hz + wander_hz, weight))
    return sorted(lines, key=lambda line: line.low_hz)


def _shares(reading, level_dbm=None, at_hz=None):
    """Of the port power that the limit allows to three positions together."""
    at_hz = at_hz or float(np.median(reading.arrays["frequency_hz"]))
    level_dbm = reading.arrays["level_dbm"] if level_dbm is None else level_dbm
    return 10 ** ((level_dbm + site.cable_loss_db(at_hz) - 30) / 10) / site.allowed_w(at_hz)


def _highest(line, readings, position, detector):
    """The most that any reading found of a line, whether or not it was taken again."""
    highest = 0.0
    for reading in readings:
        if (reading.position, reading.settings["detector"]) != (position, detector):
            continue
        frequency_hz = reading.arrays["frequency_hz"]
        slack_hz = site.LIMIT_RBW_HZ / 4
        on_line = (frequency_hz >= line.low_hz - slack_hz) & (
            frequency_hz <= line.high_hz + slack_hz
        )
        if on_line.any():
            top = np.flatnonzero(on_line)[reading.arrays["level_dbm"][on_line].argmax()]
            share = _shares(reading, reading.arrays["level_dbm"][top], float(frequency_hz[top]))
            highest = max(highest, share)
    return highest


def _over(line, readings, positions):
    """A peak stands until a quasi-peak reading has seen the same thing at the same strength."""
    quasi_peaks, standing = [], []
    for position in range(1, positions + 1):
        peak = _highest(line, readings, position, "peak")
        quasi_peak = _highest(line, readings, position, "quasi-peak")
        expected = peak * line.weight
        quasi_peaks.append(quasi_peak)
        standing.append(max(quasi_peak, expected) if quasi_peak > _SAW_IT * expected else peak)
    if 3 * np.mean(quasi_peaks) > _OVER:
        return "quasi-peak readings are over the limit"
    if 3 * np.mean(standing) > _OVER:
        return "a peak over the limit was not cleared"
    return None
