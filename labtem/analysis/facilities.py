"""P. Wilson, "Antenna gain-factor equivalent for TEM cells": large EUTs and other facilities."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from labtem.errors import InputError, suggestion
from labtem.units import ETA_OHM, LIGHT_M_S, Array, wavenumber

Facility = Literal["cell", "anechoic-room", "open-site", "reverberation-chamber"]


def cell_gain(flare_deg: float, impedance_ohm: float = 50.0) -> float:
    """The gain of the cell seen as an antenna at its apex (equation 7)."""
    return float(4 * np.pi * impedance_ohm / (ETA_OHM * np.sin(np.radians(flare_deg)) ** 2))


def expected_directivity(frequency_hz: ArrayLike, radius_m: float) -> Array:
    """Of an unintentional emitter inside a sphere of this radius (equation 16).

    The equation is for ka > 1; below that its value at ka = 1, 1.55, is held.
    """
    ka = np.maximum(wavenumber(frequency_hz) * radius_m, 1)
    samples = 4 * ka**2 + 8 * ka
    return (0.577 + np.log(samples) + 1 / (2 * samples)) / 2


def equivalent_level_dbm(
    level_dbm: ArrayLike,
    frequency_hz: ArrayLike,
    measured_in: Facility,
    wanted_in: Facility,
    *,
    e0: ArrayLike,
    distance_m: float = 10.0,
    antenna_gain: float = 1.0,
    directivity: ArrayLike = 1.0,
) -> Array:
    """A received level or limit in one facility as it would be in another (equation 18).

    The ratios are formed here from equation 18, because equation 19 prints 4r²/h² for r²/4h².
    e0² stands for the paper's Z0/h². `directivity` is the EUT's, which a reverberation chamber
    averages away; the paper's ratios take it as 1.
    """
    spread = np.multiply(directivity, (LIGHT_M_S / np.asarray(frequency_hz) / (4 * np.pi)) ** 2)
    coupling = {
        "cell": spread * 4 * np.pi * np.square(e0) / ETA_OHM,
        "anechoic-room": spread * antenna_gain / distance_m**2,
        "open-site": spread * 4 * antenna_gain / distance_m**2,
        "reverberation-chamber": np.ones_like(spread),
    }
    for name in (measured_in, wanted_in):
        if name not in coupling:
            raise InputError(f"unknown facility '{name}'; {suggestion(name, coupling)}")
    return level_dbm + 10 * np.log10(coupling[wanted_in] / coupling[measured_in])


def equivalent_limits_dbm(
    limit_dbuv_m: Array,
    frequency_hz: Array,
    site: Facility,
    *,
    e0: ArrayLike,
    distance_m: float,
    directivity: ArrayLike,
) -> dict[str, Array]:
    """A field limit at `site` as the received power in each facility, with a 0 dBi antenna."""
    aperture_m2 = (LIGHT_M_S / frequency_hz) ** 2 / (4 * np.pi)
    received_dbm = limit_dbuv_m - 90 + 10 * np.log10(aperture_m2 / ETA_OHM)
    names: tuple[Facility, ...] = ("cell", "anechoic-room", "open-site", "reverberation-chamber")
    return {
        name: equivalent_level_dbm(
            received_dbm, frequency_hz, site, name,
            e0=e0, distance_m=distance_m, directivity=directivity,
        )
        for name in names
    }  # fmt: skip
