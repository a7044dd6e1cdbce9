"""The runner's own time and memory, against `labtem sim` in a process of its own."""

import contextlib
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import ClassVar

import numpy as np
from pymeasure.experiment import Procedure, Results, Worker
from pymeasure.instruments import Instrument

from benchmarks.timing import command
from labtem.runner.operator import Display
from labtem.workflow import run_sequence
from labtem_drivers import Driver
from support import LABTEM, SEQUENCES, edited

ANALYSER_ONLY = SEQUENCES / "benches/gtem-manual.toml"


@contextlib.contextmanager
def simulator(*flags):
    with subprocess.Popen([*LABTEM, "sim", "--json", *flags], stdout=subprocess.PIPE) as server:
        try:
            yield json.loads(server.stdout.readline())
        finally:
            server.terminate()


class Stopwatch(Display):
    """From the first planned reading to the last stored one."""

    start = None

    def expect(self, readings, seconds):
        self.start = self.start or time.perf_counter()

    def advance(self, label, seconds):
        self.seconds = time.perf_counter() - self.start


def measuring_s(sequence, served):
    run_sequence(sequence, bench=served["bench"], display=(watch := Stopwatch()))
    return watch.seconds


def spots(count):
    band = {"start": "30 MHz", "stop": f"{30 + (count - 1) * 0.05} MHz", "step": "50 kHz"}
    return edited(
        "gtem-6.toml", Path(), scheme=None, positions=[{}], frequencies=None, bands=[band]
    )


class Plain(Procedure):
    """The same readings and checks as labtem makes, with PyMeasure's defaults and ASCII traces."""

    DATA_COLUMNS: ClassVar = ["frequency", "level"]

    def execute(self):
        analyser = Instrument(
            self.address, "analyser", includeSCPI=False, read_termination="\n", visa_library="@py"
        )
        for setting in ("*RST", "INIT:CONT OFF", "BAND:RES 120000", "SWE:POIN 11", "DET:TRAC1 POS"):
            analyser.write(setting)
        start = time.perf_counter()
        for frequency in 30e6 + 50e3 * np.arange(1000):
            analyser.write(f"FREQ:STAR {frequency - 60e3}")
            analyser.write(f"FREQ:STOP {frequency + 60e3}")
            for query in ("SYST:ERR?", "FREQ:STAR?", "FREQ:STOP?", "SWE:TIME?"):
                analyser.ask(query)
            analyser.write("INIT")
            analyser.ask("*OPC?")
            level = max(analyser.values("TRAC? TRACE1"))
            for query in ("STAT:QUES:INT:COND?", "SYST:ERR?"):
                analyser.ask(query)
            self.emit("results", {"frequency": frequency, "level": level})
        self.seconds = time.perf_counter() - start


def against_pymeasure():
    with simulator("--bench", ANALYSER_ONLY) as served:
        ours, plain = measuring_s(spots(1000), served), Plain()
        plain.address = served["addresses"]["analyser"]
        worker = Worker(Results(plain, "plain.csv"))
        worker.start()
        worker.join(600)
    print(
        f"1,000 readings with no waits: {ours:.1f} s; plain PyMeasure {plain.seconds:.1f} s; "
        f"×{plain.seconds / ours:.1f}"
    )


def against_the_instruments(name):
    with simulator(SEQUENCES / name, "--time-scale", "1") as served:
        wall = measuring_s(SEQUENCES / name, served)
        busy = json.loads(Driver(served["addresses"]["operator"]).ask("STATE"))["instrument_time_s"]
    print(
        f"{name} in real time: {wall:.1f} s for {busy:.1f} s of instrument time; "
        f"{wall / busy - 1:+.2%}"
    )


def memory():
    with simulator("--bench", ANALYSER_ONLY) as served:
        for count in (1000, 10_000):
            print(
                f"{count:,} readings: "
                f"{command('run', spots(count), '--bench', served['bench'])[1]:.0f} MB"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        against_pymeasure()
        memory()
        against_the_instruments("gtem-12.toml")
        against_the_instruments("class-b.toml")
        against_the_instruments("immunity.toml")
