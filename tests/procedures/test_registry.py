"""Procedures are found by name, and come and go without touching one another."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support import ROOT, SEQUENCES, strict_json

LOOK = {"procedure": "live-look", "bands": [{"start": "40 MHz", "stop": "60 MHz"}]}
LOOK |= dict.fromkeys(("scheme", "frequencies"))
# Each procedure's folder, and changes that make its shipped sequence short.
SHORT = {
    "emission": ("iec-3", {}),
    "self_check": ("self-check", {"bands": None, "frequencies": ["50 MHz"], "scheme": "iec-3"}),
    "survey": ("survey", {"points": 100}),
    "transitions": ("transitions", {"bands": None, "frequencies": ["50 MHz"]}),
    "probe_calibration": (
        "probe-calibration",
        {"frequencies": ["10 MHz"], "reference_frequency": None},
    ),
    "field_verification": ("field-verification", {"bands": None, "frequencies": ["80 MHz"]}),
    "immunity": ("immunity", {"bands": None, "frequencies": ["80 MHz"], "positions": None}),
    "live_look": ("iec-3", LOOK),
    "phase_study": ("phase-study", {"phase_step": 180}),
}
# Each installation's labtem is imported anew. Only the libraries, which are slow to load, stay.
RUN_EACH = """
import sys
for site, *sequences in zip(*[iter(sys.argv[1:])] * 3):
    for name in [name for name in sys.modules if name.partition(".")[0] == "labtem"]:
        del sys.modules[name]
    sys.path[0] = site
    from labtem import cli
    from labtem.workflow import outputs, page
    assert cli.__file__.startswith(site)
    outputs.write_report = lambda outcome, path: page.report_page(outcome)  # drawing is slow
    for sequence in sequences:
        baseline = ["--baseline"] if "self-check" in sequence else []
        print("EXIT", cli.main(["run", sequence, "--simulate", *baseline]))
"""


def pip_install(source, target):
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index"]
    subprocess.run([*pip, "--no-build-isolation", "--target", target, source], check=True)


def python(*arguments, path):
    # -S leaves out the hooks of an editable install, which would find the checkout.
    folders = os.pathsep.join([*map(str, path), sysconfig.get_path("purelib")])
    return subprocess.run(
        [sys.executable, "-S", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": folders, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    pip_install(ROOT, site)
    return site


def test_every_procedure_has_a_folder_and_is_tried_here():
    folders = {path.parent.name for path in ROOT.glob("labtem/procedures/*/procedure.py")}
    assert folders == SHORT.keys()


@pytest.mark.slow
def test_each_procedure_runs_with_every_other_folder_deleted(installed, edit, tmp_path):
    trials = []
    for kept, (name, changes) in SHORT.items():
        site = shutil.copytree(installed, tmp_path / "sites" / kept)
        for folder in SHORT.keys() - {kept}:
            shutil.rmtree(site / "labtem/procedures" / folder)
        gone = SEQUENCES / ("survey.toml" if kept == "emission" else "iec-3.toml")
        trials += [site, edit(f"{name}.toml", as_name=f"{kept}-{name}.toml", **changes), gone]
    ended = python("-c", RUN_EACH, *trials, path=[])
    assert re.findall(r"EXIT (\d+)", ended.stdout) == ["0", "2"] * len(SHORT), ended.stderr
    assert ended.stderr.count("is not installed") == len(SHORT)


def test_a_bench_that_needs_its_self_check_does_not_measure_without_it(installed, edit, tmp_path):
    site = shutil.copytree(installed, tmp_path / "site")
    shutil.rmtree(site / "labtem/procedures/self_check")
    bench = edit("benches/gtem.toml", self_check__require_pass=True)
    for command in (["run", SEQUENCES / "iec-3.toml", "--simulate-bench", bench], ["history"]):
        ended = python("-m", "labtem", *command, path=[site])
        assert ended.returncode == 2 and "not installed" in ended.stderr


def test_only_the_procedure_in_use_is_loaded(installed):
    code = "import sys; from labtem.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    ended = python("-c", code, "check", SEQUENCES / "survey.toml", path=[installed])
    assert set(re.findall(r"labtem\.procedures\.(\w+)\.procedure", ended.stdout)) == {"survey"}


@pytest.mark.slow
def test_the_manuals_outside_package_runs_resumes_and_reports(installed, tmp_path):
    manual = (ROOT / "docs/own-procedure.md").read_text("utf-8")
    for text, name in re.findall(r"^```\w+\n(# (\S+)\n.*?)^```", manual, re.M | re.S):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, "utf-8")
    assert len(Path("lab-stability/lab_stability.py").read_text("utf-8").splitlines()) < 80
    pip_install("./lab-stability", tmp_path / "lab")

    def labtem(command):
        return python("-m", "labtem", *command.split(), path=[installed, tmp_path / "lab"])

    assert labtem("run stability.toml --simulate --fault dead-link=5 --out run").returncode == 3
    found = strict_json(labtem("resume run --json").stdout)
    assert found["verdict"] == "pass" and found["frequency_hz"] == [50e6, 100e6]
    assert strict_json(Path("run/simulation.json").read_text())["state"]["readings"] == 8 - 4
    assert labtem("report run --out again.html").returncode == 0
    page = Path("again.html").read_text("utf-8")
    assert "Stability of the EUT" in page and "Swing (dB)" in page and "SIMULATED" in page
