"""e0 from measurements (TN 1017, section 3.3). All values are RMS and results are in √Ω/m."""

import numpy as np
from numpy.typing import ArrayLike

from labtem.errors import InputError
from labtem.units import wavenumber


def e0_from_probe(field_v_m: ArrayLike, net_power_w: ArrayLike) -> np.ndarray:
    """With a calibrated probe at the test point (section 3.3.2)."""
    return np.divide(field_v_m, np.sqrt(net_power_w))


def e0_from_dipole(port_power_w: ArrayLike, moment_a_m: ArrayLike) -> np.ndarray:
    """With a standard electric dipole along the field (equation 3.7)."""
    return 2 * np.sqrt(port_power_w) / np.asarray(moment_a_m)


def e0_from_loop(
    port_power_w: ArrayLike, moment_a_m2: ArrayLike, frequency_hz: ArrayLike
) -> np.ndarray:
    """With a standard loop whose axis lies along the magnetic field (equation 3.8)."""
    return e0_from_dipole(port_power_w, wavenumber(frequency_hz) * np.asarray(moment_a_m2))


def e0_from_linear_probe(
    height_m: ArrayLike,
    reading: ArrayLike,
    at_m: float,
    septum_height_m: float,
    impedance_ohm: float,
) -> float:
    """With an uncalibrated linear probe moved from the floor to the septum (equation 3.10).

    A probe cannot touch either, so the end readings stand for the rest of the way: the field
    levels off at a conductor.
    """
    order = np.argsort(height_m)
    heights, values = np.asarray(height_m, float)[order], np.asarray(reading, float)[order]
    reach = heights / septum_height_m
    if len(reach) < 3 or not (0 <= reach[0] <= 0.2 and 0.8 <= reach[-1] <= 1) or values.min() <= 0:
        raise InputError(
            "a linear probe needs three or more positive readings, from within a fifth of the "
            "septum height of the floor to as near the septum"
        )
    voltage = np.trapezoid(np.pad(values, 1, "edge"), [0, *heights, septum_height_m])
    return float(np.interp(at_m, heights, values) * np.sqrt(impedance_ohm) / voltage)
