"""What a small antenna beside the EUT hears, by the exact fields of its dipoles."""

import numpy as np

from labtem_sim.spec import Source
from labtem_sim.world import LIGHT_M_S, World, amplitude

_ETA_OHM = 376.730313
_LOAD_OHM = 50.0
_NEAREST_M = 1e-3  # a point dipole's field has no bound


def dipole_field_v_m(
    electric: np.ndarray, magnetic: np.ndarray, offset_m: np.ndarray, frequency_hz: float
) -> np.ndarray:
    """The electric field at an offset from moments in A·m and A·m², for time as exp(jωt)."""
    k = 2 * np.pi * frequency_hz / LIGHT_M_S
    distance_m = max(float(np.linalg.norm(offset_m)), _NEAREST_M)
    outward, near = offset_m / distance_m, 1 / (1j * k * distance_m)
    radial = outward * (outward @ electric)
    by_electric = (radial - electric) + (3 * radial - electric) * (near + near**2)
    by_magnetic = 1j * k * np.cross(outward, magnetic) * (1 + near)
    spreading = np.exp(-1j * k * distance_m) / (4 * np.pi * distance_m)
    return np.asarray(1j * k * _ETA_OHM * spreading * (by_electric + by_magnetic))


def reference_wave(world: World, source: Source, frequency_hz: float) -> complex:
    """In √W at the VNA's R1 input, after the link."""
    antenna, rotation, table = world.spec.antenna, world.rotation(), world.stage.table
    carrier = table if (antenna.fixed_to or world.antenna_fixed_to) == "turntable" else rotation
    centre_m = table @ world.spec.off_centre_m
    antenna_m, source_m = centre_m + carrier @ antenna.at_m, centre_m + rotation @ source.at_m
    at_hz = np.array([frequency_hz])
    electric, magnetic = (rotation @ moment[0] for moment in world.moments(source, at_hz))
    field_v_m = dipole_field_v_m(electric, magnetic, antenna_m - source_m, frequency_hz)
    if antenna.plates_apart_m:
        mirror = np.array([1, -1, 1])
        for side in (-1, 1):
            image_m = source_m * mirror + [0, side * antenna.plates_apart_m, 0]
            field_v_m += dipole_field_v_m(
                -mirror * electric, mirror * magnetic, antenna_m - image_m, frequency_hz
            )
    volts = field_v_m @ carrier @ antenna.length_m * world.source_gain(at_hz)[0]
    turns = antenna.drift_deg_s * world.clock.now_s / 360 - frequency_hz * antenna.delay_ns * 1e-9
    link = amplitude(antenna.gain_db) * np.exp(2j * np.pi * turns)
    return complex(volts / (2 * np.sqrt(_LOAD_OHM)) * link)
