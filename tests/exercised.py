"""`labtem doctor --exercise --move` on a bench that has one driver's twin and little else."""

import tempfile
from functools import cache
from pathlib import Path

import tomli_w

from labtem.errors import InputError
from labtem.runner.preflight import driver_class
from labtem.workflow.doctor import Exercise, diagnose
from labtem_drivers import DRIVERS
from replay import read_transcript

ROLES = "analyser vna generator amplifier switch positioner meter probe monitor".split()  # noqa: SIM905


def role_of(driver):
    for role in ROLES:
        try:
            driver_class(role, driver)
        except (InputError, KeyError):
            continue
        return role
    raise AssertionError(f"{driver} fills no role")


def bench_with(driver):
    role = role_of(driver)
    channels = DRIVERS[driver].capabilities.channels
    bench = {"name": "One", "cell": {"kind": "gtem", "e0": 9.0}, "instruments": {}}
    bench["instruments"][role] = {"driver": driver}
    if role == "positioner":
        bench["axes"] = {"turntable": {"axis": channels[0], "reversed": False}}
    if role == "switch":
        bench["instruments"]["analyser"] = {"driver": "keysight-x"}
        bench["paths"] = [{"channel": "a", "switch": {channels[0]: 0}}]
    return bench


@cache
def exercised(driver):
    """What the doctor found of it, and its part of the transcript."""
    with tempfile.TemporaryDirectory() as folder:
        bench, out = Path(folder, "bench.toml"), Path(folder, "transcript.json")
        bench.write_text(tomli_w.dumps(bench_with(driver)), "utf-8")
        diagnosis = diagnose(bench, True, None, Exercise(out, move=True))
        entries = read_transcript(out)["instruments"]
    pairs = zip(diagnosis.instruments, entries, strict=True)
    return next((found, entry) for found, entry in pairs if entry["driver"] == driver)
