"""How tests/data/released was taken from commit 07909bd. It overwrites nothing.

With a checkout of that commit in OLD, and a folder NEW that holds only a copy of `sequences/`
from tests/data/released:

    PYTHONPATH=OLD:OLD/drivers:OLD/sim_instruments:tests python -P tests/released/record.py NEW
"""

import contextlib
import importlib
import inspect
import io
import json
import pkgutil
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import labtem
import labtem_drivers
import labtem_sim
from labtem import cli, errors, workflow
from labtem_drivers import roles
from released import surface
from released.outputs import PROSE, at_frequencies, files_in, key_paths, thinned
from released.tolerances import repeatable
from support import DATA

SHIPPED = Path(labtem.__file__).parent.parent / "sequences"
PUBLIC = (
    *(f"labtem.{name}" for name in ("workflow", "analysis", "cell", "errors")),
    "labtem_drivers",
    "labtem_sim",
)
# Each unfinished run was interrupted after this many readings.
STOPPED_AFTER = {
    "emission": 17,
    "immunity": 5,
    "phase-study": 19,
    "probe-calibration": 4,
    "self-check": 5,
}
NIGHT = "run small/self-check.toml --simulate --history nights --json"
SESSIONS = {
    "init": ["init lab", "check lab/sequences/gtem-6.toml --json"],
    "doctor": ["doctor --simulate --json"],
    "cell": [
        "cell --width 1.2 --height 1.2 --septum-width 0.992 --body-length 1.2 --taper-length 1.2 "
        "--box 0.2 0.1 0.1 --json"
    ],
    "files": [
        "analyse wire/dipole.gtem-12.csv --scheme gtem-12 --e0 9 --json",
        "analyse wire/dipole.iec-3.csv --scheme iec-3 --e0 9 --limit fcc-b --out out --json",
    ],
    "bad input": ["run missing.toml --simulate --json", "run --no-such-flag"],
    "fault": [
        "run sequences/gtem-6.toml --simulate --fault stall=2 --out run --json",
        "resume run --json",
        "report run",
    ],
    "misplaced": ["run sequences/gtem-12.toml --simulate --fault misplaced --json"],
    "nights": [
        f"{NIGHT} --baseline",
        f"{NIGHT} --fault cable-loss=3 --junit out/night.xml",
        "history nights --json",
        "history nights --rebuild --json",
    ],
}


def call(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        code = cli.main([str(argument) for argument in arguments])
    return code, json.loads(printed.getvalue()) if "--json" in arguments else printed.getvalue()


@contextlib.contextmanager
def empty_folder():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield


def laid_out(value, indent=""):
    """JSON with a line for each key, unless the whole is short."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if len(line) > 70 and isinstance(value, dict):
        rows = [f"{inner}{json.dumps(k)}: {laid_out(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if len(line) > 70 and isinstance(value, list) and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + laid_out(v, inner) for v in value) + f"\n{indent}]"
    return line


def write(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(laid_out(value) + "\n")


def path_of(cls):
    return f"{cls.__module__}.{cls.__name__}"


def classes_in(module):
    return [
        cls
        for name, cls in inspect.getmembers(module, inspect.isclass)
        if cls.__module__ == module.__name__ and not name.startswith("_")
    ]


def interface():
    public = {
        f"{module.__name__}.{name}": surface.describe(getattr(module, name))
        for module in map(importlib.import_module, PUBLIC)
        for name in module.__all__
    }
    documented = ("data", "verdict", "exit_code", "folder")
    public["labtem.workflow.Outcome"] = {"members": dict.fromkeys(documented)}
    modules = [
        importlib.import_module(f"{package.__name__}.{found.name}")
        for package in (labtem_drivers, labtem_sim)
        for found in pkgutil.iter_modules(package.__path__)
    ]
    protocols = filter(surface.is_protocol, classes_in(roles))
    listing = call("--help")[1].partition("Commands:")[2].partition("\n\n")[0]
    commands = ["labtem", *(f"labtem {name}" for name in re.findall(r"\n  (\w+)", listing))]
    return {
        "public": public,
        "roles": {path_of(role): surface.describe(role) for role in protocols},
        "classes": {m.__name__: [cls.__name__ for cls in classes_in(m)] for m in modules},
        "DRIVERS": {name: path_of(cls) for name, cls in labtem_drivers.DRIVERS.items()},
        "TWINS": {name: path_of(cls) for name, cls in labtem_sim.TWINS.items()},
        "exit_codes": {name: getattr(errors, name).exit_code for name in errors.__all__},
        "commands": {c: surface.usage(call(*c.split()[1:], "--help")[1]) for c in commands},
    }


@empty_folder()
def session(commands, small):
    shutil.copytree(SHIPPED, "sequences")
    shutil.copytree(DATA / "wire", "wire")
    shutil.copytree(small, "small")
    found = []
    for command in commands:
        code, printed = call(*command.split())
        found.append({"command": command, "exit_code": code})
        if "--json" in command:
            found[-1]["keys"] = sorted(key_paths(printed))
        if " out" in command:
            found[-1]["files"] = files_in("out")
    return found


@empty_folder()
def simulator_keys():
    command = [sys.executable, "-m", "labtem", "sim", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as serving:
        line = serving.stdout.readline()
        serving.terminate()
    return sorted(key_paths(json.loads(line)))


def rounded(value):
    return json.loads(json.dumps(value), parse_float=lambda text: float(f"{float(text):.8g}"))


@empty_folder()
def shipped(sequence):
    code, result = call("run", sequence, "--simulate", "--out", "run", "--json")
    found = {"exit_code": code, "keys": sorted(key_paths(result)), "files": files_in("run")}
    if "noise_field_dbuv_m" in result:
        # Most of a sweep is noise. Keep the peaks that stand 15 dB over it.
        field, noise = result["field_dbuv_m"], result["noise_field_dbuv_m"]
        found["lines_hz"] = [
            frequency
            for i, frequency in enumerate(result["frequency_hz"])
            if field[i] > noise[i] + 15 and field[i] == max(field[max(i - 5, 0) : i + 6])
        ]
        result = at_frequencies(result, found["lines_hz"])
    numbers = {key: thinned(value) for key, value in repeatable(result).items()}
    return found | {"result": rounded(numbers)}


class Interrupter:
    """A display that stands in for Ctrl-C."""

    def __init__(self, readings):
        self.left = readings

    def expect(self, readings, seconds):
        pass

    def say(self, text):
        pass

    def advance(self, label, seconds):
        self.left -= 1
        if self.left == 0:
            raise errors.Interrupted("interrupted")


def raw_readings():
    call("export", "run", "--out", "export")
    return json.loads(Path("export/raw.json").read_text("utf-8"))["readings"]


@empty_folder()
def store(sequence, target, stop_after=None):
    is_self_check = sequence.stem == "self-check"
    if is_self_check:
        call("run", sequence, "--simulate", "--baseline", "--by", "lab")
    display = Interrupter(stop_after) if stop_after else None
    with contextlib.suppress(errors.Interrupted):
        workflow.run_sequence(sequence, simulate=True, out="run", display=display)
    target.mkdir(parents=True)
    shutil.copy("run/run.sqlite", target)
    if is_self_check:
        with contextlib.closing(sqlite3.connect(target / "run.sqlite")) as database:
            database.executescript(
                """UPDATE facts SET value = '"/lab/history"' WHERE name = 'history'; VACUUM"""
            )
    code, result = call("analyse", "run", "--json")
    before = raw_readings()
    found = {
        "exit_code": code,
        "readings": len(before),
        "keys": sorted(key_paths(result)),
        "export": files_in("export"),
        "result": {key: value for key, value in result.items() if key not in PROSE},
    }
    if stop_after:
        code, result = call("resume", "run", "--json")
        after = raw_readings()
        taken = Counter(one["key"]["stage"] for one in after[len(before) :])
        found["resumed"] = {
            "exit_code": code,
            "taken": {one["key"]["stage"]: taken[one["key"]["stage"]] for one in after},
            "superseded": [one["id"] for one in after[: len(before)] if one["superseded"]],
            "result": rounded(repeatable(result)),
        }
    write(target / "released.json", found)


def record(folder):
    write(folder / "interface.json", interface())
    small = folder / "sequences"
    sessions = {name: session(commands, small) for name, commands in SESSIONS.items()}
    write(folder / "commands.json", {"sessions": sessions, "sim": simulator_keys()})
    for sequence in SHIPPED.glob("*.toml"):
        write(folder / f"shipped/{sequence.stem}.json", shipped(sequence))
    for sequence in small.glob("*.toml"):
        store(sequence, folder / "runs" / sequence.stem)
        if stop_after := STOPPED_AFTER.get(sequence.stem):
            store(sequence, folder / f"runs/{sequence.stem}-unfinished", stop_after)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
