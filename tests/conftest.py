import os
from dataclasses import dataclass
from functools import partial

# Set before NumPy loads: the tests run side by side, and threads would only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from labtem.cli import main
from labtem.workflow import outputs
from support import ROOT, edited, strict_json

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _apart(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    sources = (ROOT, ROOT / "drivers", ROOT / "sim_instruments")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, sources)))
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
        assert "a defect in labtem" not in ended.err, ended.err
        return ended

    return call


@pytest.fixture
def edit(tmp_path):
    return partial(edited, folder=tmp_path)
