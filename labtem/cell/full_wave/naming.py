"""Names such as TE102 for resonances: the cross-section's mode, then the half waves along."""

from collections import Counter

import numpy as np

from labtem.cell.full_wave.shape import CellShape
from labtem.cell.full_wave.system import System
from labtem.cell.modes import cutoffs_hz, patterns
from labtem.units import Array, wavenumber

_ACROSS, _UP, _ALONG = 16, 12, 40
_LEAST_LIKENESS = 0.3
_LEAST_LOBE = 0.15
_LOWERED_BY_A_BOX = 1.25  # in an empty cell, no mode resonates below its cutoff


def mode_names(system: System, shape: CellShape, modes: list[tuple[float, Array]]) -> list[str]:
    """From each mode's wavenumber and field. One like no mode of the section is called "other"."""
    section = shape.section()
    x, y, z = ((np.arange(count) + 0.5) / count for count in (_ACROSS, _UP, _ALONG))
    x, y = 2 * x - 1, y - 1e-4  # off the septum
    at = shape.at(shape.ends_z_m[0] + shape.length_m * z[:, None, None])
    grid = np.broadcast_arrays(
        x[:, None] * at.half_width, at.floor + y * (at.roof - at.floor), at.z
    )
    sample = system.sampler(np.stack(grid, axis=-1).reshape(-1, 3))
    known = {
        name: pattern(x * section.width_m / 2, y * section.height_m)
        for name, pattern in patterns(section).items()
    }
    cutoff_hz, names = cutoffs_hz(section), []
    for k, field in modes:
        standing = (field * np.exp(-0.5j * np.angle(field @ (system.mass @ field)))).real
        e_z, curl_z = np.nan_to_num(sample(standing)[..., 2]).T.reshape(2, *grid[0].shape)
        along = {"TM": e_z * at.half_width, "TE": curl_z / k * at.half_width}
        profiles = {
            name: np.tensordot(along[name[:2]], pattern / np.linalg.norm(pattern))
            for name, pattern in known.items()
            if wavenumber(cutoff_hz[name]) < _LOWERED_BY_A_BOX * k
        }
        whole = sum(np.sum(part**2) for part in along.values())
        # A mode's energy is that of its z part times (k/kc)².
        energy = {
            name: np.sum(profile**2) / cutoff_hz[name] ** 2
            for name, profile in profiles.items()
            if np.sum(profile**2) > _LEAST_LIKENESS * whole
        }
        best = max(energy, key=energy.__getitem__, default=None)
        names.append(_name(best, profiles[best]) if best else "other")
    return names


def _name(mode: str, profile: Array) -> str:
    lobes = np.sign(profile[abs(profile) > _LEAST_LOBE * abs(profile).max()])
    return f"{mode}{np.count_nonzero(np.diff(lobes)) + mode.startswith('TE')}"


def by_name(named_hz: list[tuple[str, float]]) -> dict[str, float]:
    """In rising order. A box can split a mode; a name's second holder is then TE112-2."""
    seen: Counter[str] = Counter()
    found = {}
    for name, frequency_hz in sorted(named_hz, key=lambda item: item[1]):
        seen[name] += 1
        found[name if seen[name] == 1 else f"{name}-{seen[name]}"] = float(frequency_hz)
    return found
