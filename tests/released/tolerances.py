"""How far a new simulated measurement may lie from a recorded one, whatever the noise drew."""

import math

from released.outputs import PROSE, differences

# These measure the noise itself, or are worked out from it.
NOISE = (
    "checks",
    "drift_db",
    "ewma_db",
    "fit_residual",
    "floor_dbm",
    "noise_field_dbuv_m",
)
LEVEL_DB = 0.2  # twice what the levelling loop settles to, and far below any wrong factor
PHASE_DEG = 1.0
THRESHOLD_DB = 0.5  # an immunity threshold is sought in steps of up to 0.4 dB
WIDER_LEVEL_DB = {
    "class-b": 1.0,  # its lines stand only 15 dB over the noise
    "iec-12": 0.5,  # where two faces are equally strong, the noise chooses the triple
    "self-check": 1.0,  # the simulated radiator varies by 0.15 dB RMS from night to night
}


def _same_phase(was, now):
    return abs(math.remainder(now - was, 360)) <= PHASE_DEG


def _within_db(level_db):
    return lambda was, now: math.isclose(was, now, rel_tol=10 ** (level_db / 20) - 1)


def closeness(key, level_db):
    """The test for two values of this key, chosen by its unit."""
    if key.endswith("_deg"):
        return _same_phase
    if key in ("frequency_hz", "distance_m", "grid_m"):
        return lambda was, now: math.isclose(was, now, rel_tol=1e-6, abs_tol=1e-9)
    if key.endswith("_hz"):
        return lambda was, now: math.isclose(was, now, rel_tol=0.005)
    if key.endswith(("_db", "_dbm", "_dbuv_m")):
        return lambda was, now: abs(now - was) <= level_db
    if key in ("threshold_v_m", "lowest_upset_v_m"):
        return _within_db(THRESHOLD_DB)
    return _within_db(level_db)


def repeatable(result):
    return {key: value for key, value in result.items() if key not in (*NOISE, *PROSE)}


def assert_measured_alike(released, result, sequence):
    level_db = WIDER_LEVEL_DB.get(sequence, LEVEL_DB)
    found = [
        difference
        for key, was in released.items()
        for difference in differences(was, result[key], closeness(key, level_db), key)
    ]
    assert not found, "\n".join(found)
