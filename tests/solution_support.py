"""A made-up solution from closed forms: a two-port cell with a mismatched far end and some Ez."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from full_wave_support import plane_waves
from labtem.formats.cell_solution import write_solution
from labtem.units import ETA_OHM, wavenumber

E0 = 24.0
GEOMETRY = {"width": "1.003 m", "height": "0.6 m", "septum_width": "0.721 m"}


def standing_wave(frequency_hz, z_m, reflection, ez):
    """E and ηH from port a, for an e0 of 1. `reflection` is Γ as the test point sees it."""
    forward = np.exp(1j * wavenumber(frequency_hz) * z_m)
    back, none = reflection / forward, 0 * forward
    e = np.stack([none, forward + back, ez * forward], axis=-1)
    return e, np.stack([forward - back, none, none], axis=-1)


def solved(reflection=0.0, ez=0.0, **changes):
    """`reflection` is a number, or a function of frequency."""
    ideal = plane_waves(E0)
    frequency_hz = ideal.frequency_hz[:, None]
    gamma = reflection(frequency_hz) if callable(reflection) else reflection
    e, h = ideal.e.copy(), ideal.h.copy()
    fields = standing_wave(frequency_hz, ideal.z_m, gamma, ez)
    e[0], h[0] = E0 * fields[0][:, None, None], E0 * fields[1][:, None, None] / ETA_OHM
    return replace(ideal, **{"e": e, "h": h, "usable_hz": [(1e7, 3e8)], **changes})


def cell_keys(solution, use="band", **more):
    write_solution(Path("cell.npz"), solution)
    named = {"file": str(Path("cell.npz").resolve()), "use": use}
    return {"kind": "tem", "e0": E0, "geometry": GEOMETRY, "solution": named} | more


def waves(rotations, electric, magnetic, frequency_hz, reflection, ez):
    """(frequencies, positions) at port a, by reciprocity. The moments are (frequencies, 3)."""
    e, h = standing_wave(frequency_hz, 0.0, reflection, ez)
    jk = 1j * wavenumber(frequency_hz)[:, None]
    by_e, by_h = (
        np.einsum("fi,nij,fj->fn", *p) for p in ((e, rotations, electric), (h, rotations, magnetic))
    )
    return -E0 / 2 * (by_e - jk * by_h)
