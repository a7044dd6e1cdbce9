"""A solved cell as the bench sees it: through a lossless transition at each port."""

from functools import lru_cache

import numpy as np

from labtem_sim.solved_cell import SolutionError, SolvedCell
from labtem_sim.spec import Vector, Wiring, WorldSpec

# Keys of the world's [cell] that stand in for what a solution holds.
_SOLVED_KEYS = {
    "e0", "septum_height_m", "septum_width_ratio", "length_m", "impedance_ohm", "resonances_hz",
    "field_slope_db_m", "cross_field_db",
}  # fmt: skip


def with_solved_cell(
    spec: WorldSpec, wiring: Wiring, faults: dict[str, float], solved: SolvedCell
) -> WorldSpec:
    """The world with the solution's e0 and impedance. What contradicts the solution is refused."""
    given, name = spec.cell.model_fields_set, solved.name
    if twice := sorted(given & _SOLVED_KEYS):
        raise SolutionError(f"cell.{twice[0]} cannot go with cell.solution, which decides it")
    if wiring.field_source or wiring.open_sided:
        raise SolutionError(f"{name} is of a closed cell, and the bench has none")
    if wiring.two_port != (solved.ports == 2):
        ports = ("one port", "two ports")
        raise SolutionError(
            f"{name} is of a cell with {ports[solved.ports - 1]}, but the bench's has "
            f"{ports[wiring.two_port]}; choose another bench or solution"
        )
    if solved.ports == 1 and ("termination" in given or "reflection" in faults):
        raise SolutionError(
            f"{name} holds the cell's own termination, so neither cell.termination nor the fault "
            "reflection can go with it"
        )
    own = {"e0": solved.ideal_e0, "impedance_ohm": solved.port_ohm}
    return spec.model_copy(update={"cell": spec.cell.model_copy(update=own)})


class ConnectedCell:
    """`back` is each transition's reflection from inside, and `through` its transmission.

    A cell with one port gets a port b that nothing reaches.
    """

    def __init__(self, solved: SolvedCell, back: np.ndarray, through: np.ndarray) -> None:
        self._solved = solved
        self._back, self._through = back[: solved.ports], through[: solved.ports]
        self.field = lru_cache(maxsize=16)(self._field)  # it is asked for as often as time passes

    def _ways_out(self, frequency_hz: np.ndarray) -> np.ndarray:
        """(frequencies, connectors, ports): what leaves of a wave that is sent toward a port."""
        bounce = self._solved.scattering(frequency_hz) * self._back
        return np.asarray(self._through[:, None] * np.linalg.inv(np.eye(len(self._back)) - bounce))

    def port_waves(
        self, frequency_hz: np.ndarray, place_m: np.ndarray, electric: np.ndarray,
        magnetic: np.ndarray,
    ) -> np.ndarray:  # fmt: skip
        """(2, frequencies), from moments that are (frequencies, 3) in the cell's frame."""
        sent = self._solved.waves(frequency_hz, place_m[None], electric[:, None], magnetic[:, None])
        out = np.einsum("fcp,pf->cf", self._ways_out(frequency_hz), sent[..., 0])
        return np.pad(out, [(0, 2 - len(out)), (0, 0)])

    def scattering(self, frequency_hz: np.ndarray) -> np.ndarray:
        """(frequencies, 2, 2) between the connectors."""
        s = self._ways_out(frequency_hz) @ self._solved.scattering(frequency_hz) * self._through
        missing = (0, 2 - len(self._back))
        return np.pad(s - np.diag(self._back.conj()), [(0, 0), missing, missing])

    def _field(self, frequency_hz: float, place_m: Vector) -> np.ndarray:
        """E in V/m for 1 W of net power into port a. The way in is the way out, reversed."""
        at_hz = np.array([frequency_hz])
        e, _ = self._solved.fields(at_hz, np.array([place_m]))
        entering = self._ways_out(at_hz)[0, 0] * self._solved.delays(at_hz)[:, 0]
        net_share = max(1 - abs(self.scattering(at_hz)[0, 0, 0]) ** 2, 1e-12)
        return np.asarray(entering @ e[:, 0, 0] / np.sqrt(net_share))
