"""The command as a program of its own."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support import LABTEM, ROOT, SEQUENCES


def test_help_loads_nothing_heavy():
    code = "import sys; from labtem.cli import main; main(['--help']); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "analyse" in words and not {"numpy", "pyvisa", "rich", "matplotlib"} & set(words)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "--bench FILE, or --simulate"),
        (("--simulate", "--bench", "a.toml"), "not both"),
        (("--bench", "a.toml", "--fault", "stall"), "only with --simulate"),
        (("--simulate", "--baseline"), "for a self-check"),
        (("--simulate", "--fault", "gremlins"), "unknown fault"),
        (("--simulate", "--fault", "stall=x"), "no value"),
        (("--simulate", "--time-scale", "-1"), "--time-scale"),
        (("--simulate", "--world", SEQUENCES / "iec-3.toml"), "unknown key"),
    ],
)
def test_flags_that_do_not_fit(labtem, flags, message):
    ended = labtem("run", SEQUENCES / "iec-3.toml", *flags)
    assert ended.code == 2 and message in ended.err and not list(Path().iterdir())


def test_init_overwrites_nothing(labtem):
    labtem("init", "lab")
    Path("lab/sequences/iec-3.toml").write_text("mine")
    assert (
        labtem("init", "lab").code == 0 and Path("lab/sequences/iec-3.toml").read_text() == "mine"
    )


@pytest.mark.slow
def test_sequences_run_through_a_bench_file_against_labtem_sim(labtem):
    with subprocess.Popen([*LABTEM, "sim", "--json"], stdout=subprocess.PIPE, text=True) as server:
        try:
            bench = json.loads(server.stdout.readline())["bench"]
            for name in ("gtem-12", "tem-6", "gtem-6"):
                found = labtem("run", SEQUENCES / f"{name}.toml", "--bench", bench, "--json").json
                power = found["radiated_power_dbm"][found["frequency_hz"].index(50e6)]
                assert found["simulated"] and power == pytest.approx(-41.004, abs=0.1)
        finally:
            server.terminate()
    assert sys.platform == "win32" or (server.returncode == 0 and not Path(bench).exists())


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.slow
def test_installed_outside_the_checkout(tmp_path, source):
    """Only labtem itself is installed anew, so the test needs no network."""
    parts = ["labtem", "drivers", "sim_instruments", "sequences"]
    for part in parts:
        shutil.copytree(ROOT / part, f"source/{part}", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, "source")
    if source == "wheel":
        subprocess.run(
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd="source", check=True
        )
        (target,) = Path("source/dist").glob("*.whl")
    elif shutil.which("git"):
        for step in (
            "init -q",
            "add -A",
            "-c user.name=test -c user.email=test@localhost commit -qm test",
        ):
            subprocess.run(["git", *step.split()], cwd="source", check=True)
        target = f"git+{(tmp_path / 'source').as_uri()}"
    else:
        pytest.skip("needs git")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
    ]
    subprocess.run([*pip, "--no-compile", "--target", "site", target], check=True)
    shutil.rmtree("source", ignore_errors=True)
    # -S leaves out the hooks of an editable install, which would find the checkout.
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    }
    # pip makes the same wheel of a git checkout, less what git ignores, so one run tells of both.
    use = "check {}" if source == "wheel" else "run {} --simulate --out run"
    for arguments in ("init lab", use.format("lab/sequences/gtem-12.toml")):
        subprocess.run(
            [sys.executable, "-S", "-m", "labtem", *arguments.split()], env=environment, check=True
        )
    assert source == "wheel" or "Dipole moments" in Path("run/report.html").read_text("utf-8")
