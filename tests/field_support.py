"""A transmitting bench of round numbers, and readings of it made by hand.

With e0 = 10 √Ω/m, 1 W (30 dBm) gives 10 V/m. The gain is 40 dB and the coupler has 40 dB.
"""

import itertools
import math

import numpy as np

from labtem.config.bench import Bench
from labtem.store.reading import Key, Reading

RATINGS = {
    "amplifier_input": "20 dBm",
    "amplifier_output": "70 dBm",
    "sensor": "40 dBm",
    "termination": "70 dBm",
    "field": "5000 V/m",
}
_numbers = itertools.count(1)


def sensor(channel, loss_db=40):
    return {"channel": channel, "corrections": [{"name": "Coupler", "loss": f"{loss_db} dB"}]}


def bench(cell=None, ratings=None, **transmit):
    given = {
        "amplifier_gain": "40 dB",
        "forward": sensor("1"),
        "reflected": sensor("2"),
        "ratings": RATINGS | (ratings or {}),
    }
    instruments = {
        "generator": {"driver": "rs-smb", "max_level": "10 dBm"},
        "meter": {"driver": "keysight-e4419"},
        "voltmeter": {"driver": "scpi-multimeter"},
    }
    return Bench.model_validate(
        {
            "name": "Round numbers",
            "cell": {"kind": "tem", "e0": 10} | (cell or {}),
            "instruments": instruments,
            "transmit": given | transmit,
        }
    )


def reading(
    key=None,
    frequency_hz=1e7,
    field_v_m=10,
    gain_db=40,
    reflection=0.002,
    am_depth=0,
    superseded=False,
    number=None,
    **arrays,
):
    forward_dbm = 30 + 20 * math.log10(field_v_m / 10) + np.array([-15, 0])
    levelled = {
        "frequency_hz": [frequency_hz],
        "generator_dbm": forward_dbm - gain_db,
        "forward_dbm": forward_dbm - 40,
        "reflected_dbm": forward_dbm - 40 + 20 * math.log10(reflection),
    }
    stored = {k: np.array(v, float) for k, v in (levelled | arrays).items() if v is not None}
    key, number = key or Key("exposure"), number or next(_numbers)
    return Reading(number, key, "", {}, stored, {"am_depth": am_depth}, superseded)


class StoredRun:
    def __init__(self, readings):
        self.all = list(readings)

    def readings(self, stage):
        return (r for r in self.all if r.key.stage == stage and not r.superseded)

    def replaced(self, stage):
        return (r for r in self.all if r.key.stage == stage and r.superseded)


def outcomes(checks):
    """The report prints each check, so each must have a name and say something."""
    for check in checks:
        assert check.name and check.detail.endswith(".") and "None" not in check.detail, check
    return {check.name: check.outcome.value for check in checks}


def against(checks):
    """Those that did not pass."""
    return {name: outcome for name, outcome in outcomes(checks).items() if outcome != "passed"}


def detail(checks, name):
    return next(check.detail for check in checks if check.name == name)
