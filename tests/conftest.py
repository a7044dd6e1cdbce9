import gc
import os
from dataclasses import dataclass
from functools import partial

# Set before NumPy loads: the tests run side by side, and threads would only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from desk_support import desk  # noqa: F401  # a fixture
from labtem.cli import main
from labtem.workflow import outputs
from support import ROOT, edited, served_bench, strict_json, witness

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What collection imports lives to the end, so the garbage collector need never search it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(autouse=True)
def _apart(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    sources = (ROOT, ROOT / "drivers", ROOT / "sim_instruments")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, sources)))
    # Else each process that a test starts would compile all of labtem again.
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    if not request.node.get_closest_marker("reports"):
        monkeypatch.setattr(outputs, "write_report", lambda outcome, path: None)


@dataclass
class Ended:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return strict_json(self.out)


@pytest.fixture
def labtem(capsys):
    """Runs a command in this process."""

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        ended = Ended(code, *capsys.readouterr())
        assert "a defect in " not in ended.err, ended.err
        return ended

    return call


@pytest.fixture
def edit(tmp_path):
    return partial(edited, folder=tmp_path)


@pytest.fixture
def run_in_field(labtem):
    """Runs a sequence that makes a field, and holds that the bench was kept safe."""

    def call(sequence, *flags, out="run"):
        ended = labtem("run", sequence, "--simulate", "--out", out, "--json", *flags)
        if ended.code != 2:
            state = witness(out)["state"]
            assert not any(
                state[key]
                for key in (
                    "rf_on",
                    "ratings_exceeded",
                    "retuned_with_level_up",
                    "cell_opened_with_rf_on",
                )
            )
        return ended

    return call


@pytest.fixture
def served(edit):
    """A simulator that outlives the runs, as a real bench does, and a bench file for it."""
    started = []

    def call(name="gtem-coupled", faults=None, time_scale=0, by_hand=False, **changes):
        simulator, bench = served_bench(
            edit(f"benches/{name}.toml", **changes), faults, time_scale, by_hand
        )
        started.append(simulator)
        return simulator, bench

    yield call
    for simulator in started:
        simulator.close()
