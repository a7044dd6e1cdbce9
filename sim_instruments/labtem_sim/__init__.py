"""Simulated instruments: real servers in front of one physical world.

The simulator shares no code with labtem or its drivers, so that it can witness their mistakes.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np

from labtem_sim import (
    amplifiers,
    analysers,
    field_probes,
    generators,
    heartbeats,
    multimeters,
    positioners,
    power_meters,
    switches,
    vnas,
)
from labtem_sim import meters as meters
from labtem_sim.person import Operator
from labtem_sim.prologix import Prologix
from labtem_sim.servers import serve
from labtem_sim.solved_cell import SolutionError, SolvedCell
from labtem_sim.spec import Motor, Route, Wiring, WorldSpec
from labtem_sim.transmit import Transmitter
from labtem_sim.twin import Twin
from labtem_sim.world import World

__all__ = ["TWINS", "Motor", "Route", "Simulator", "SolutionError", "Wiring", "WorldSpec"]

TWINS: dict[str, type[Twin]] = {
    **analysers.TWINS,
    **vnas.TWINS,
    **generators.TWINS,
    **amplifiers.TWINS,
    **switches.TWINS,
    **positioners.TWINS,
    **power_meters.TWINS,
    **field_probes.TWINS,
    **multimeters.TWINS,
    **heartbeats.TWINS,
}


class Simulator:
    """Serves from its creation until it is closed. `addresses` has each role and "operator".

    `adapters` has the Prologix adapter's resource for each role that is behind one.
    `read_file` gives the bytes of a file that the world names.
    """

    def __init__(
        self,
        spec: WorldSpec,
        wiring: Wiring,
        faults: dict[str, float] | None = None,
        time_scale: float = 0.0,
        night: int = 0,
        read_file: Callable[[str], bytes] = lambda name: Path(name).read_bytes(),
    ) -> None:
        solution = spec.cell.solution
        solved = SolvedCell.read(solution, read_file(solution)) if solution else None
        self.world = World(spec, wiring, faults or {}, time_scale, night, solved)
        self.transmitter = Transmitter(self.world)
        self._operator = Operator(self.world, self.transmitter, "operator")
        self._operator.report = self.state
        self.twins = {
            role: TWINS[model](self.world, self.transmitter, role)
            for role, model in wiring.instruments.items()
        } | {"operator": self._operator}
        if (seed := self.world.faults.get("dirty")) is not None:
            for role, twin in self.twins.items():
                twin.leave_dirty(np.random.default_rng([abs(int(seed)), *role.encode()]))
        direct = {r: serve(twin) for r, twin in self.twins.items() if r not in wiring.adapters}
        self.addresses = {role: server.address for role, server in direct.items()}
        self.adapters: dict[str, str] = {}
        self._servers: list[Any] = list(direct.values())
        for name in dict.fromkeys(wiring.adapters.values()):
            roles = [role for role, adapter in wiring.adapters.items() if adapter == name]
            self._serve_bus(dict(enumerate(roles, 1)), usb=name.startswith("PRLGX-ASRL"))

    def _serve_bus(self, roles: dict[int, str], usb: bool) -> None:
        adapter = Prologix({number: self.twins[role] for number, role in roles.items()}, usb)
        server = serve(adapter)
        self._servers += [server, adapter]
        place = server.address.removeprefix("ASRL").removeprefix("TCPIP::").rpartition("::")[0]
        for number, role in roles.items():
            self.addresses[role] = f"GPIB::{number}::INSTR"
            self.adapters[role] = f"PRLGX-{'ASRL' if usb else 'TCPIP'}::{place}::INTFC"

    def state(self) -> dict[str, Any]:
        """What a witness in the room would report."""
        world, amplifier = self.world, self.transmitter.amplifier
        return {
            "rf_on": any(carrier.on for carrier in world.carriers.values()),
            "amplifier_operating": amplifier.controlled and amplifier.operating,
            "amplifier_starts": amplifier.starts,
            "amplifier_started_with_drive": amplifier.driven_starts,
            "moving": any(axis.moving for axis in world.stage.axes.values()),
            "cell_opened_with_rf_on": self._operator.found_rf_on,
            "ratings_exceeded": sorted(self.transmitter.exceeded),
            "retuned_with_level_up": self.transmitter.hot_retunes,
            "highest_field_v_m": max(self.transmitter.highest_v_m.values(), default=0.0),
            "instrument_time_s": world.clock.busy_s,
            "elapsed_s": world.clock.now_s,
            "upsets": self.transmitter.victim.upsets,
            "exposures": self.transmitter.exposures,
            **{f"{name}s": count for name, count in world.counts.items()},
        }

    def close(self) -> None:
        for server in self._servers:
            server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
