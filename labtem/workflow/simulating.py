"""Builds the simulated twin of a bench."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from labtem.analysis.field_factor import field_direction
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import BenchFault, InputError
from labtem.formats.writers import json_text, write_text
from labtem.runner.preflight import Preflight
from labtem.shipped import SEQUENCES
from labtem.workflow.job import Job
from labtem.workflow.simulated_source import simulated_source
from labtem_sim import TWINS, Motor, Route, Simulator, SolutionError, Wiring, WorldSpec
from labtem_sim.faults import parse_fault

DEFAULT_BENCH = SEQUENCES / "benches/tem.toml"  # it has a path for every scheme
DEFAULT_WORLD = SEQUENCES / "worlds/eut.toml"
_TIMEOUT_S = 1.0  # loopback answers at once, and a simulated fault should not be waited for
_IC_CELL = {"septum_height": 0.045}  # for a bench that says nothing of its cell's size
_WRITTEN = "# Written by `labtem sim`. The addresses hold only while it runs.\n"


def parse_faults(faults: Iterable[str]) -> dict[str, float]:
    try:
        return dict(map(parse_fault, faults))
    except ValueError as error:
        raise InputError(f"--fault: {error}") from None


def start(
    bench: Bench, world: Document, faults: dict[str, float], time_scale: float, night: int = 0
) -> Simulator:
    if not 0 <= time_scale <= 100:
        raise InputError(f"--time-scale must be from 0 to 100, not {time_scale:g}")
    Preflight(bench)  # a misspelt driver is better told as that than as a missing twin
    spec, wiring = world.parse(WorldSpec), _wiring(bench)
    try:
        return Simulator(
            spec, wiring, faults, time_scale, night, lambda name: world.binary(name).data
        )
    except SolutionError as error:
        raise InputError(f"{world.file.name}: {error}") from None


def world_cautions(bench: Bench, world: Document) -> list[str]:
    """The world never takes its cell's fields from the bench file."""
    if not bench.cell.solution or world.parse(WorldSpec).cell.solution:
        return []
    return [
        f"The bench names {bench.cell.solution.file}, but the simulated cell does not have those "
        "fields, so what is taken from them does not fit it. To simulate the solved cell, give "
        "--world a file that names it as cell.solution."
    ]


@contextmanager
def within_solution(simulator: Simulator | None) -> Iterator[None]:
    """A twin can only fall silent beyond the world's solved cell. This gives its reason."""
    try:
        yield
    except BenchFault:
        if not (simulator and simulator.world.refusal):
            raise
    if simulator and simulator.world.refusal:
        raise InputError(f"the simulated world's {simulator.world.refusal}")


def _wiring(bench: Bench) -> Wiring:
    """Only connections are taken from the bench file. Losses are the world's own.

    An axis's sense and speed count only where its maker leaves them open, as GRBL's does.
    """
    models = {role: given.driver.lower() for role, given in bench.roles.items()}
    for role, model in models.items():
        if model not in TWINS:
            raise InputError(
                f"the {role}'s driver, {bench.roles[role].driver}, has no simulated twin"
            )
    cell = bench.cell if bench.cell.has_e0 else bench.cell.model_copy(update=_IC_CELL)
    direction, _ = field_direction(cell.e0_vector)
    if direction[2]:
        raise InputError("the simulator has no guide without a TEM mode; e0 may have no z part")
    x, y, _ = direction * (1.0 if bench.source else cell.typical_e0)
    return Wiring(
        instruments=models,
        adapters={role: given.adapter for role, given in bench.roles.items() if given.adapter},
        e0=(x, y),
        two_port=bench.cell.has_two_ports,
        open_sided=bench.cell.kind == "open",
        septum_height_m=bench.cell.septum_height if bench.cell.e0_is_estimated else None,
        routes=tuple(
            Route(p.channel, p.receiver, p.parameter, dict(p.switch), bool(p.antenna))
            for p in bench.paths
        ),
        motors=tuple(
            Motor(name, a.instrument, a.axis, a.speed, -1 if a.reversed else 1, a.home_angle)
            for name, a in bench.motors.items()
        ),
        sensors={(s.meter, s.channel): arm for arm, s in bench.sensors.items()},
        amplifier=bool(bench.transmit),
        field_source=simulated_source(bench),
        source_distance_m=getattr(bench.source, "distance", 0.0),
    )


def _unneeded_link_keys(simulator: Simulator, role: str) -> list[str]:
    """A twin speaks as its driver expects, unless the world file says otherwise."""
    unit = simulator.twins[role].unit
    stated = {
        "read_termination": unit.reply_end,
        "write_termination": unit.command_end,
        "command_gap": unit.command_gap_s,
    }
    return [key for key, value in stated.items() if not value]


def served(document: Document, simulator: Simulator) -> dict[str, Any]:
    """A bench file's data, with the twins in place of its instruments."""
    data, scale = document.data(), simulator.world.clock.scale
    timeout_s = _TIMEOUT_S if scale <= 1 else 36 * scale  # drivers expect real time at most
    for role, given in data.get("instruments", {}).items():
        dropped = {"serial", "identity", "visa_library", *_unneeded_link_keys(simulator, role)}
        kept = {key: value for key, value in given.items() if key not in dropped}
        if role in simulator.adapters:
            kept["adapter"] = simulator.adapters[role]
        data["instruments"][role] = (
            {"timeout": f"{timeout_s:g} s"} | kept | {"address": simulator.addresses[role]}
        )
    return data | {"simulator": {"operator": simulator.addresses["operator"], "time_scale": scale}}


@contextmanager
def serving(
    sequence: Path | None, bench: Path | None, world: Path | None, faults: Iterable[str],
    time_scale: float, path: Path, practice: bool = False,
    warn: Callable[[str], None] = lambda text: None,
) -> Iterator[dict[str, str]]:  # fmt: skip
    """Yields the addresses. The bench file at `path` lasts as long as its servers do."""
    if path.exists() and not (path.is_file() and path.read_bytes().startswith(_WRITTEN.encode())):
        raise InputError(
            f"{path} exists and is not from `labtem sim`; choose another --write-bench"
        )
    if sequence:
        job = Job.read(sequence, bench)
        job.read_world(world)
        document, scene = job.documents["bench"], job.documents["world"]
    else:
        document, scene = (
            Document.read(bench or DEFAULT_BENCH),
            Document.read(world or DEFAULT_WORLD),
        )
    folder = document.folder or Path()
    with start(document.parse(Bench), scene, parse_faults(faults), time_scale) as simulator:
        simulator.world.on_refusal = warn
        data = served(document, simulator)
        if practice:
            data["simulator"]["practice"] = True
        write_text(
            path, _WRITTEN + document.rewritten(data, lambda name: str((folder / name).resolve()))
        )
        try:
            yield simulator.addresses
        finally:
            path.unlink(missing_ok=True)


def write_witness(folder: Path, job: Job, simulator: Simulator) -> None:
    """What the simulator knows and labtem could only measure."""
    frequency = np.asarray(job.sequence.listed_hz)
    truth = simulator.world.truth(frequency, getattr(job.sequence, "drive", None))
    write_text(
        folder / "simulation.json",
        json_text({"simulated": True, "truth": truth, "state": simulator.state()}),
    )
