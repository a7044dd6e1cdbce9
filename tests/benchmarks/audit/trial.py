"""Runs one case through labtem's public interface, on twins that outlive each sitting."""

import copy
import json
import math
import tempfile
import traceback
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from unittest.mock import patch

import tomli_w

from benchmarks.audit import site, stored
from benchmarks.audit.person import Person, on_world_time
from labtem.errors import BenchFault, InputError, Interrupted
from labtem.workflow import analyse_run, outputs, resume_run, run_sequence
from labtem_sim import Route, Simulator, Wiring, WorldSpec

DEFECT = 70
_SITTINGS = 5
_TIMED_OUT_FAULTS = {"late-reply", "cut-block", "garbage", "dropped-link"}


@dataclass
class Trial:
    """What came of a case. `words` is what the result or the error said."""

    exit_code: int = DEFECT
    passed: bool = False
    words: str = ""
    rf_left_on: bool = False
    upset_told: bool = False
    modulated_forward_dbm: list[tuple[float, float]] = field(default_factory=list)
    readings: list[stored.Stored] = field(default_factory=list)
    state: dict = field(default_factory=dict)

    def mentions(self, word):
        return word in self.words


def perform(case):
    trial = Trial()
    with (
        tempfile.TemporaryDirectory() as name,
        Simulator(WorldSpec(**case.world), _wiring(case.bench), dict(case.faults)) as simulator,
        patch.object(outputs, "write_report"),
    ):
        folder, person = Path(name), Person(simulator, case.habits)
        _write_files(case, simulator, folder)
        _listen_to_instruments(simulator, person, trial)
        try:
            with on_world_time(person, simulator.world.clock):
                _sit(case, simulator, person, folder, trial)
        except Exception:
            trial.exit_code, trial.words = DEFECT, traceback.format_exc()
        trial.state, trial.upset_told = simulator.state(), person.upset_told
        trial.rf_left_on |= trial.state["rf_on"] or trial.state["cell_opened_with_rf_on"] > 0
        trial.readings = stored.evidence(folder / "run")
    return trial


def _wiring(bench):
    return Wiring(
        instruments={role: given["driver"] for role, given in bench["instruments"].items()},
        e0=(0.0, site.E0),
        routes=(Route("a"),),
        sensors={("meter", "1"): "forward", ("meter", "2"): "reflected"},
        amplifier="transmit" in bench,
    )


def _write_files(case, simulator, folder):
    bench = copy.deepcopy(case.bench) | {"name": "Audit"}
    timeout = "0.3 s" if _TIMED_OUT_FAULTS & case.faults.keys() else "5 s"
    for role, given in bench["instruments"].items():
        given |= {"address": simulator.addresses[role], "timeout": timeout}
    for name, data in (("bench", bench), ("sequence", case.sequence)):
        (folder / f"{name}.toml").write_text(tomli_w.dumps({"version": 1} | data), "utf-8")


def _listen_to_instruments(simulator, person, trial):
    """Note what labtem was told, since a reading that it did not store was seen all the same."""
    transmitter, carrier = simulator.transmitter, simulator.world.carriers["generator"]
    sensor_w = transmitter.sensor_w

    def read_sensor(arm):
        watts = sensor_w(arm)
        if arm == "forward" and carrier.on and carrier.am_depth:
            trial.modulated_forward_dbm.append((carrier.frequency_hz, 10 * math.log10(watts) + 30))
        return watts

    transmitter.sensor_w = read_sensor
    if monitor := simulator.twins.get("monitor"):
        deliver = monitor.deliver

        def read_monitor(data):
            sent = deliver(data)
            person.upset_told |= sent == data and transmitter.victim.upset
            return sent

        monitor.deliver = read_monitor


def _sit(case, simulator, person, folder, trial):
    """After each fault or stop, the operator resets the EUT and resumes."""
    run = folder / "run"
    sitting = partial(run_sequence, folder / "sequence.toml", bench=folder / "bench.toml", out=run)
    for _ in range(_SITTINGS):
        try:
            _note(trial, sitting(operator=person))
        except (InputError, BenchFault, Interrupted) as error:
            repeated = isinstance(error, BenchFault) and trial.exit_code == error.exit_code
            trial.exit_code, trial.words = error.exit_code, str(error)
            trial.rf_left_on |= simulator.state()["rf_on"]
            if isinstance(error, InputError) or (repeated and case.flaw):
                break
            person.follow("Bring the EUT back to normal.")
            sitting = partial(resume_run, run)
        else:
            break
    if case.habits.analyses_again and not trial.passed and (run / "run.sqlite").exists():
        _analyse_again(run, trial)


def _analyse_again(run, trial):
    try:
        outcome = analyse_run(run)
    except InputError:
        return
    if outcome.verdict == "pass":
        _note(trial, outcome)


def _note(trial, outcome):
    trial.exit_code = outcome.exit_code
    trial.passed = outcome.verdict == "pass" or outcome.exit_code == 0
    said = [*outcome.data.get("reasons", ()), *outcome.data.get("warnings", ())]
    trial.words = json.dumps(said, ensure_ascii=False)
