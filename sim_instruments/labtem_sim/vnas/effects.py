"""What a VNA's states do to its level and its ratio. A state that a model lacks does nothing.

The sizes are those that a user might have left; only their being there matters.
"""

from typing import Any

import numpy as np

from labtem_sim.world import amplitude

_PORTS = range(1, 5)
_UNCOUPLED_PORT_DBM = 5.0
_SLOPE_DB_GHZ = 2.0
_POWER_CORRECTION_DB = 3.0
_FORCED_PORT_LEAK = 0.05
_GAINS_DB = {"averaging": -3, "fixture": 2, "gate": -1, "frequency offset": -60}


def highest_port_dbm(state: dict[str, Any]) -> float:
    levels_dbm = [state["level"]]
    if not state.get("coupled", True):
        levels_dbm.append(_UNCOUPLED_PORT_DBM)
    for port in _PORTS:
        offset_db, _, how = state.get(f"offset {port}", "0,CPAD").partition(",")
        levels_dbm.append(float(offset_db) + (state["level"] if how == "CPAD" else 0))
    slope_db = _SLOPE_DB_GHZ * state["stop"] / 1e9 if state.get("slope") else 0
    correction_db = _POWER_CORRECTION_DB if state.get("power correction") else 0
    return float(max(levels_dbm) + slope_db + correction_db)


def uncorrected(ratio: np.ndarray, frequency_hz: np.ndarray, parameter: str) -> np.ndarray:
    """With the test set's tracking error, and for a reflection its directivity."""
    tracking = amplitude(-1.5) * np.exp(-2j * np.pi * frequency_hz * 3e-9)
    directivity = 0.05 if parameter[1:2] == parameter[2:3] else 0
    return ratio * tracking + directivity


def processed(ratio: np.ndarray, frequency_hz: np.ndarray, state: dict[str, Any]) -> np.ndarray:
    sources = [state.get(f"source {port}") for port in _PORTS]
    if sources[0] == "OFF":
        ratio = ratio * amplitude(-60)
    if any(source in ("ON", True) for source in sources[1:]):
        ratio = ratio + _FORCED_PORT_LEAK
    gain_db = sum(size_db for name, size_db in _GAINS_DB.items() if state.get(name))
    delay_s = state.get("delay", 0)
    if state.get("extensions"):
        gain_db, delay_s = gain_db + 1, delay_s + 1e-9
    if state.get("maths", "NORM") != "NORM":
        gain_db += 10
    phase_rad = 2 * np.pi * frequency_hz * delay_s + np.radians(state.get("phase offset", 0))
    ratio = ratio * amplitude(gain_db) * np.exp(1j * phase_rad)
    if state.get("smoothing"):
        ratio = np.convolve(np.pad(ratio, 1, "edge"), np.ones(3) / 3, "valid")
    return ratio
