"""The transcript of `labtem doctor --exercise`, which a user can send to others."""

import json
import platform
import time
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from labtem import __version__
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.formats.writers import json_text, write_text
from labtem.runner.recording import OPENING, Call, Recording
from labtem.store.run import is_twin
from labtem.workflow.examining import Examination

FORMAT = "labtem exercise"
VERSION = 1
_HIDDEN = "(address)"


def reserve(given: Path | None) -> Path:
    """Finds out that it can be written before any instrument is touched, and overwrites nothing."""
    name = f"exercise-{time.strftime('%Y%m%d-%H%M%S')}.json"
    path = given or Path(name)
    if path.is_dir():
        path /= name
    if path.exists():
        raise InputError(f"{path} exists already; choose another --out")
    write_text(path, "")
    path.unlink()
    return path


def instrument_entry(bench: Bench, found: Examination, recording: Recording) -> dict[str, Any]:
    """Of an address, only the kind of link is kept."""
    given = bench.roles[found.role]
    interface, *_, resource = (given.address or "").upper().split("::")
    kind = next(filter(interface.startswith, ("ASRL", "GPIB", "USB", "TCPIP")), "OTHER")
    if given.adapter:
        kind = "PROLOGIX"
    return {
        "role": found.role,
        "driver": given.driver,
        "identity": found.identity,
        "simulated": bool(bench.simulator) or is_twin(found.identity or ""),
        "link": f"{kind} {'SOCKET' if resource == 'SOCKET' else 'INSTR'}",
        "trials": [{"name": t["name"], "outcome": t["outcome"]} for t in found.trials],
        "calls": [asdict(_without_addresses(call)) for call in recording.calls],
    }


def _without_addresses(call: Call) -> Call:
    if call.method == OPENING:
        call.arguments = []
        call.keywords = {
            name: _HIDDEN if "::" in str(value) else value
            for name, value in call.keywords.items()
            if name != "listener"
        }
    # The system's own words about a link may name its host or port in any form.
    for lead in ("cannot open", "the link failed"):
        if call.message and lead in call.message:
            call.message = call.message[: call.message.index(lead) + len(lead)]
    return call


def write_transcript(path: Path, instruments: list[dict[str, Any]]) -> None:
    content = {
        "format": FORMAT,
        "version": VERSION,
        "labtem": __version__,
        "system": platform.system(),
        "libraries": {name: version(name) for name in ("pymeasure", "pyvisa", "pyvisa-py")},
        "instruments": instruments,
    }
    write_text(path, _laid_out(json.loads(json_text(content))) + "\n")


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON in ASCII with one exchange a line, so that its sender can read what it holds."""
    inner = indent + " "
    if isinstance(value, dict) and value.keys() & {"instruments", "calls", "exchanges"}:
        lines = [f"{inner}{json.dumps(key)}: {_laid_out(v, inner)}" for key, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        lines = [inner + _laid_out(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value)
