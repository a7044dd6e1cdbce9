"""From a real cell's readings to those that an ideal cell would have given.

The dipoles that best explain the readings through the real fields tell how much each reading must
change. What they do not explain, such as the EUT's size, stays in the readings.
"""

from dataclasses import dataclass

import numpy as np

from labtem.analysis.readings import Readings
from labtem.analysis.schemes import CHANNELS, Scheme
from labtem.units import Array, to_dbm

_CHUNK = 2000
_MOST_STEPS = 200
_SETTLED = 0.01  # of the misfit: a step that gains less is the last
_FITTED = 1e-4
_SPARE_FROM = 18  # one set of dipoles has 11 unknowns
_ONE_SET = 0.02  # of the readings: the most misfit with which one set explains them
_UNSEEN = 0.05  # dipoles that couple this much less than the best are not fitted


def rows_through(scheme: Scheme, channels: tuple[str, ...], port_rows: Array) -> Array:
    """(frequencies, readings, 6), like `Scheme.rows`, from each port's (frequencies, ports, 6)."""
    shares = np.array([CHANNELS[name] for name in channels])[:, : port_rows.shape[1]]
    by_channel = (shares @ port_rows).reshape(len(port_rows), 1, -1, 3)
    turned: Array = (by_channel @ scheme.rotations).reshape(len(port_rows), -1, 6)
    return turned * scheme.columns


def as_if_ideal(readings: Readings, scheme: Scheme, direction: Array, port_rows: Array) -> Readings:
    """`port_rows` is (frequencies, ports, 6), in units of the ideal cell's e0."""
    shape, ideal = readings.level_dbm.shape, scheme.rows(direction, readings.channels)
    waves = readings.waves.reshape(shape[0], -1)
    known = readings.phase_known.reshape(waves.shape)
    # Phases compare within a group. A reading with none is a group of its own.
    each = np.arange(waves.shape[1])
    together = {"common": 0 * each, "position": each // shape[2], "none": -1 - each}[scheme.phase]
    power_w, turn = np.empty(waves.shape), np.empty(waves.shape, complex)
    for start in range(0, len(waves), _CHUNK):
        part = slice(start, start + _CHUNK)
        real = rows_through(scheme, readings.channels, port_rows[part])
        gain = _channel_gain(real, ideal, shape[2])
        groups = np.where(known[part], together, -1 - each)
        power_w[part], turn[part] = _mapped(
            waves[part] / gain, real / gain[..., None], ideal, groups
        )
    level_dbm = to_dbm(np.maximum(power_w, 1e-100)).reshape(shape)
    phase_deg = np.where(known, np.angle(turn, deg=True), np.nan).reshape(shape)
    return Readings(readings.frequency_hz, level_dbm, phase_deg, readings.channels)


def _channel_gain(real: Array, ideal: Array, channels: int) -> Array:
    """(frequencies, readings): the part of the difference that is the same for every EUT."""
    real, own = real[:, :channels], ideal[:channels]
    real_size, size = np.linalg.norm(real, axis=2), np.linalg.norm(own, axis=1)
    ratio = np.where(size > 0, np.maximum(real_size, 1e-9) / np.maximum(size, 1e-9), 1)
    gain = ratio * np.exp(1j * np.angle(np.sum(real * own, axis=2)))
    return np.tile(gain, len(ideal) // channels)


def _mapped(waves: Array, real: Array, ideal: Array, groups: Array) -> tuple[Array, Array]:
    """The ideal cell's powers, and waves that have its phases.

    The source is six unlocked sets of dipoles, at first one of each kind and all alike, so what the
    readings leave open stays at its mean over all EUTs. Where there are readings to spare and one
    set explains them, that one is taken.
    """
    scale = np.maximum(np.linalg.norm(waves, axis=1, keepdims=True), 1e-100)
    waves, real = (waves / scale).astype(np.complex64), real.astype(np.complex64)
    fit = _Fit(waves, real, np.linalg.pinv(real, rcond=_UNSEEN), groups)
    source = np.tile(np.eye(6, dtype=np.complex64) / np.linalg.norm(ideal), (len(waves), 1, 1))
    source, _ = fit.refined(source)
    known_values = waves.shape[1] + (groups >= 0).sum(axis=1) // 2
    if len(rows := np.flatnonzero(known_values >= _SPARE_FROM)):
        axes, sizes, _ = np.linalg.svd(source[rows])
        single, misfit = fit[rows].refined(axes[:, :, :1] * sizes[:, None, :1])
        explains = misfit < _ONE_SET
        source[rows[explains]] = single[explains] * np.eye(6)[0]
    phases = fit.phases_of(real @ source)
    moved = waves[..., None] * phases + (ideal - real) @ source
    return np.sum(abs(moved) ** 2, axis=2) * scale**2, np.sum(moved * phases.conj(), axis=2)


@dataclass(frozen=True)
class _Fit:
    """Frequency is the first axis. A source is (frequencies, 6, sets)."""

    waves: Array
    rows: Array
    inverse: Array
    groups: Array

    def __getitem__(self, which: Array) -> "_Fit":
        return _Fit(self.waves[which], self.rows[which], self.inverse[which], self.groups[which])

    def phases_of(self, model: Array) -> Array:
        """(frequencies, readings, sets), of length 1: how the sets share each reading."""
        shares = self.waves[..., None].conj() * model
        if (self.groups >= 0).any():
            shares = (self.groups[:, :, None] == self.groups[:, None]).astype(shares.dtype) @ shares
        shares = shares + np.float32(1e-15)
        phases: Array = shares / np.linalg.norm(shares, axis=2, keepdims=True)
        return phases

    def refined(self, start: Array) -> tuple[Array, Array]:
        """The source and its misfit. Turn about, the readings take the source's phases where they
        have none, and the source is fitted to them (Gerchberg and Saxton).
        """
        source, left = start.copy(), np.full(len(start), np.inf)
        part, active = self, np.arange(len(start))
        for _ in range(_MOST_STEPS):
            model = part.rows @ source[active]
            misfit = part.waves[..., None] * part.phases_of(model) - model
            source[active] += part.inverse @ misfit
            before, left[active] = left[active], np.linalg.norm(misfit, axis=(1, 2))
            going = (left[active] > _FITTED) & (left[active] < (1 - _SETTLED) * before)
            if not going.any():
                break
            part, active = part[going], active[going]
        return source, left
