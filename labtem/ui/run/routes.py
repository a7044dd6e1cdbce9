"""Choosing a sequence, starting it, and resuming it."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from labtem.config.document import Document
from labtem.errors import InputError
from labtem.shipped import SEQUENCES
from labtem.store.run import Run
from labtem.ui.api import Call, get, post
from labtem.ui.run.sitting import start_sitting
from labtem.ui.station import Refused, Station
from labtem.units import duration
from labtem.workflow import choosing
from labtem.workflow.checking import check_job
from labtem.workflow.issuing import report_run
from labtem.workflow.job import Job
from labtem.workflow.measuring import resume_run, run_sequence

_SHIPPED = "shipped:"


def _shipped() -> dict[str, Path]:
    return {_SHIPPED + path.name: path for path in sorted(SEQUENCES.glob("*.toml"))}


def _read(station: Station, name: str) -> Document:
    path = _shipped().get(name) or station.folder.path(name)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{name} is no sequence file")
    return Document.read(path, within=(station.folder.root, SEQUENCES.resolve()))


def _listed(station: Station, names: list[str]) -> list[dict[str, str]]:
    listed = []
    for name in names:
        file = name.removeprefix(_SHIPPED)
        title, kind = file, "cannot be read"  # choosing it then says why
        with suppress(InputError):
            if not choosing.is_sequence(document := _read(station, name)):
                continue
            title, kind = choosing.titles(document)
        listed.append({"name": name, "file": file, "title": title, "kind": kind})
    return listed


def _sequences(call: Call) -> dict[str, Any]:
    station = call.station
    own = _listed(station, [station.folder.name(path) for path in station.folder.find("*.toml")])
    return {"shipped": not own, "sequences": own or _listed(station, list(_shipped()))}


def _job(station: Station, sequence: Document) -> Job:
    bench = station.choice.bench
    return Job.load(sequence, Document.read(bench) if bench else None)


def _plan(call: Call) -> dict[str, Any]:
    sequence = _read(call.station, call.text("sequence"))
    plan = check_job(_job(call.station, sequence), None)
    shown = ("bench", "readings", "placements", "information", "warnings")
    return {key: plan[key] for key in shown} | {
        "asks_first": bool(plan["steps"] and plan["steps"][0]["instructions"]),
        "duration": duration(plan["seconds"]),
        "details": choosing.details_of(sequence),
    }


def _start(call: Call) -> None:
    station, choice, details = call.station, call.station.choice, call.given.get("details", {})
    if not isinstance(details, dict):
        raise InputError("details must be an object")
    sequence = choosing.with_details(_read(station, call.text("sequence")), details)
    station.folder.path("runs")  # it may be a link that leads outside
    job = _job(station, sequence)
    station.check_records(job.bench)
    measure = partial(
        run_sequence, sequence, bench=choice.bench, simulate=choice.simulate, world=choice.world,
        time_scale=choice.time_scale,
    )  # fmt: skip
    start_sitting(station, call.page, job, measure)


def _resume(call: Call) -> None:
    station, choice = call.station, call.station.choice
    folder = station.folder.run(call.text("run"))
    with Run(folder) as run:
        record, job = run.record, Job.load(run.document("sequence"), run.document("bench"))
    # Else a page that says SIMULATED could turn a real generator on.
    if bool(record.simulation) != choice.simulate:
        flag = "--simulate" if record.simulation else "--bench FILE"
        raise InputError(f"to resume this run, start `labtem ui` with {flag}")
    if choice.simulate and record.bench_file and not station.folder.holds(Path(record.bench_file)):
        raise InputError("this run's bench file is outside the working folder; use `labtem resume`")
    measure = partial(resume_run, folder, bench=choice.bench)
    start_sitting(station, call.page, job, measure, folder)


def _pdf(call: Call) -> dict[str, Any]:
    folder = call.station.folder
    written = report_run(folder.run(call.text("run")), pdf=True, within=(folder.root,))
    return {"file": folder.name(written.path), "warnings": written.warnings}


def _clear(call: Call) -> None:
    if (activity := call.station.activity) and activity.screen == "run":
        raise Refused("the run is still going on")
    call.station.publish("run", None)
    call.station.publish("preview", None)


ROUTES = [
    get("/api/run/sequences", _sequences),
    get("/api/run/plan", _plan),
    post("/api/run/start", _start),
    post("/api/run/resume", _resume),
    post("/api/run/pdf", _pdf),
    post("/api/run/clear", _clear),
]
