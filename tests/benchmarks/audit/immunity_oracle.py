"""Whether an immunity run showed an upset or a wrong field, and whether its EUT truly fails."""

import math

import numpy as np

from benchmarks.audit.case import Finding
from benchmarks.audit.draw_immunity import AM_DEPTH, COUPLING_DB, MONITOR_VOLTS, MOST_GAIN_DB
from labtem_sim import WorldSpec

_FIELD_SLACK_DB = 1.0
_GAIN_SLACK_DB = 1.5  # a meter's and a coupler's errors together
_PLAIN_UPSET_S = 0.25  # one that lasts this long may not be missed
_MOST_REFLECTION = 0.2
_AM_RISE_DB = 10 * math.log10(1 + AM_DEPTH**2 / 2)


def _number(quantity):
    return float(quantity.split()[0])


def examine(case, trial):
    eut = WorldSpec(**case.world).transmit
    field_v_m = _number(case.sequence["field"])
    needed_dbm = 20 * math.log10(field_v_m / case.bench["cell"]["e0"]) + 30
    truly_fails = eut.failure_v_m < field_v_m * (1 + AM_DEPTH)
    unexposed_hz = _unexposed_hz(case, trial.state["exposures"])
    plain = (eut.failure_length_s or math.inf) >= _PLAIN_UPSET_S
    # The search for a threshold lowers the field on purpose, so an upset settles it.
    if any(map(_shows_upset, trial.readings)):
        return Finding(["a stored reading shows an upset"], truly_fails)
    if trial.upset_told:
        return Finding(["the monitor or the operator told of an upset"], truly_fails)
    reasons = {
        "a meter showed that the field had gone": any(
            frequency_hz in unexposed_hz
            and sensor_dbm + COUPLING_DB - _AM_RISE_DB < needed_dbm - _FIELD_SLACK_DB
            for frequency_hz, sensor_dbm in trial.modulated_forward_dbm
        ),
        "the files contradict the septum's height, and the result does not say so": (
            case.flaw == "e0 against septum" and not trial.mentions("septum")
        ),
    }
    shown = [why for why, holds in reasons.items() if holds]
    standing = [r for r in trial.readings if not r.replaced and "forward_dbm" in r.arrays]
    shown += sorted({why for r in standing for why in _invalid_conditions(r, needed_dbm)})
    if not (shown or case.flaw):
        if unexposed_hz:
            shown.append("a step did not get its field for the whole dwell")
        if truly_fails and plain:
            shown.append("a plain upset was missed")
    return Finding(shown, truly_fails, field_fell_short=bool(unexposed_hz))


def _shows_upset(reading):
    low, high = MONITOR_VOLTS
    volts = np.concatenate([reading.arrays.get(name, ()) for name in ("monitor", "monitor_after")])
    return np.any(reading.arrays.get("upset", 0)) or not np.all((low <= volts) & (volts <= high))


def _invalid_conditions(reading, needed_dbm):
    generator_dbm, forward_dbm, reflected_dbm = (
        reading.arrays[f"{name}_dbm"][-1] for name in ("generator", "forward", "reflected")
    )
    reflection = 10 ** ((reflected_dbm - forward_dbm) / 20)
    forward_dbm += COUPLING_DB
    conditions = {
        "the stored power is too low for the field": forward_dbm < needed_dbm - _FIELD_SLACK_DB,
        "the meter reads more than the amplifier can give": (
            forward_dbm > generator_dbm + MOST_GAIN_DB + _GAIN_SLACK_DB
        ),
        "the reflection is too high": reflection > 1.05 * _MOST_REFLECTION,
    }
    return [why for why, holds in conditions.items() if holds]


def _unexposed_hz(case, exposures):
    """The steps that truly had less than the field for the dwell, in some position."""
    sequence = case.sequence
    least_v_m = _number(sequence["field"]) * 10 ** (-_FIELD_SLACK_DB / 20)
    whole_hz = [
        exposure["frequency_hz"]
        for exposure in exposures
        if exposure["am_depth"]
        and exposure["lowest_v_m"] >= least_v_m
        and exposure["seconds"] >= 0.99 * _number(sequence["dwell"])
    ]
    steps_hz = map(_number, sequence["frequencies"])
    return {step for step in steps_hz if whole_hz.count(step) < len(sequence["positions"])}
