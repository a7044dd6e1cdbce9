"""Readings in; radiated power, moments, pattern and site fields out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labtem.analysis import pattern
from labtem.analysis.facilities import expected_directivity
from labtem.analysis.field_factor import field_direction
from labtem.analysis.fit import Fit, fit_common_phase, fit_paired_phase
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import (
    HYBRID,
    Abilities,
    Scheme,
    abilities,
    coherence,
    get_scheme,
    level_inverse,
    lift,
    pack,
)
from labtem.analysis.site import Site, geometry_factors, ground_plane_field, standard_field
from labtem.errors import InputError
from labtem.units import (
    ETA_OHM,
    Array,
    to_dbm,
    to_dbuv_m,
    to_watts,
    wavenumber,
    where,
    wrap_deg,
)

RESIDUAL_WARNING = 0.1


@dataclass(frozen=True, eq=False)
class Emission:
    """Frequency is the first axis of every array.

    What the scheme cannot give is None; what it could not give at one frequency is NaN there.
    Moments are RMS magnitudes along x′, y′, z′ in A·m and A·m². `phase_deg` has the electric
    three and then the magnetic three.
    """

    frequency_hz: Array
    radiated_power_dbm: Array
    standard_power_dbm: Array
    standard_free_space_field_dbuv_m: Array
    standard_oats_field_dbuv_m: Array
    electric_moment: Array | None
    magnetic_moment: Array | None
    phase_deg: Array | None
    fit_residual: Array | None
    peak_field_dbuv_m: Array | None
    oats_field_dbuv_m: Array | None
    warnings: tuple[str, ...]
    site: Site
    _coherence: Array | None

    def pattern_dbuv_m(self, directions: ArrayLike, index: int | slice = slice(None)) -> Array:
        """The free-space field toward (n, 3) directions in the EUT's frame: (frequencies, n)."""
        if self._coherence is None:
            raise InputError("these readings do not determine the pattern")
        frequency, known = np.atleast_1d(self.frequency_hz[index]), self._coherence[index]
        toward = np.asarray(directions, float)
        field = pattern.far_field(frequency, np.atleast_2d(known), toward, self.site.distance_m)
        return to_dbuv_m(field)


def analyse_emission(
    readings: Readings,
    scheme: Scheme | str,
    e0: ArrayLike,
    *,
    site: Site | None = None,
    e0_scale: ArrayLike = 1.0,
    eut_radius_m: float | None = None,
) -> Emission:
    """Analyse readings taken at the cell's port.

    `e0` is the field at the EUT per √W, in √Ω/m: its y part, (x, y), or (x, y, z) in a guide with
    no TEM mode. `e0_scale` multiplies it, by frequency if it is an array. With `eut_radius_m`, the
    standard's field uses the expected directivity wherever the EUT is electrically large.
    """
    scheme = get_scheme(scheme) if isinstance(scheme, str) else scheme
    site = site or Site()
    direction, size = field_direction(e0)
    _check(readings, scheme, direction)
    frequency = readings.frequency_hz
    k = wavenumber(frequency)
    size_by_frequency = np.broadcast_to(size * np.asarray(e0_scale, float), k.shape)[:, None]
    rows = scheme.rows(direction, readings.channels)
    able = abilities(scheme, readings.phase_deg is not None, direction, readings.channels)
    power = np.maximum(to_watts(readings.level_dbm), 1e-100).reshape(len(k), -1)
    power /= size_by_frequency**2

    fit = _fit(readings, scheme, direction, size_by_frequency)
    radiated_w, standard_w = (
        ETA_OHM * k**2 * strength / (6 * np.pi)
        for strength in _strength(power, rows, scheme, able, fit)
    )
    # The printed formulas give half the true power, and their directivity of 3 makes up for it.
    standard_w /= 2
    directivity = np.full(len(k), 3.0)
    if eut_radius_m:
        large = k * eut_radius_m > 1
        directivity[large] = 2 * expected_directivity(frequency[large], eut_radius_m)
    ground_factor = np.maximum(*geometry_factors(frequency, site))

    shape, magnitudes, residual = _from_levels(power, rows, able)
    phases = ground_field = None
    if fit is not None:
        fitted = ~np.isnan(fit.source[:, :1])
        shape = np.where(fitted, coherence(fit.source), np.nan if shape is None else shape)
        magnitudes = np.where(fitted, abs(fit.source), np.nan if magnitudes is None else magnitudes)
        residual = np.where(fitted[:, 0] | (residual is None), fit.residual, _or_nan(residual))
        phases = _phases(fit)
        ground_field = to_dbuv_m(_ground_field(frequency, fit, site))
    peak = None if shape is None else pattern.peak_field(frequency, shape, site.distance_m)

    return Emission(
        frequency_hz=frequency,
        radiated_power_dbm=to_dbm(radiated_w),
        standard_power_dbm=to_dbm(standard_w),
        standard_free_space_field_dbuv_m=to_dbuv_m(
            standard_field(standard_w, 1 / site.distance_m, directivity)
        ),
        standard_oats_field_dbuv_m=to_dbuv_m(
            standard_field(standard_w, ground_factor, directivity)
        ),
        electric_moment=None if magnitudes is None else magnitudes[:, :3],
        magnetic_moment=None if magnitudes is None else magnitudes[:, 3:] / k[:, None],
        phase_deg=phases,
        fit_residual=residual,
        peak_field_dbuv_m=None if peak is None else to_dbuv_m(peak),
        oats_field_dbuv_m=ground_field,
        warnings=tuple(_warnings(frequency, scheme, able, fit, residual)),
        site=site,
        _coherence=shape,
    )


def _or_nan(values: Array | None) -> Array | float:
    return np.nan if values is None else values


def _check(readings: Readings, scheme: Scheme, direction: Array) -> None:
    positions = readings.level_dbm.shape[1]
    if positions != len(scheme):
        raise InputError(f"{scheme.name} needs {len(scheme)} positions, but there are {positions}")
    accepted = [HYBRID, ("a", "b")] if scheme.channels == HYBRID else [scheme.channels]
    if readings.channels not in accepted:
        wanted = ", or ".join(" and ".join(channels) for channels in accepted)
        raise InputError(
            f"{scheme.name} needs channel {wanted}, but there is {' and '.join(readings.channels)}"
        )
    if scheme.tem_mode and direction[2]:
        raise InputError("a TEM mode has no field along z; use a guide-… scheme for this e0")


def _fit(readings: Readings, scheme: Scheme, direction: Array, e0: Array) -> Fit | None:
    known = readings.phase_known
    count = len(known)
    if scheme.phase == "common" and known.any():
        waves = readings.waves.reshape(count, -1) / e0
        if not abilities(scheme, True, direction, readings.channels).moments:
            return None
        rows = scheme.rows(direction, readings.channels)
        return fit_common_phase(rows, waves + 1e-60, known.reshape(count, -1))
    if scheme.phase != "position" or not abilities(scheme, True, direction).moments:
        return None
    # From two ports, sum and difference exist only where every phase does.
    usable = known.all(axis=(1, 2)) | (readings.channels == HYBRID)
    waves = readings.hybrid_waves().reshape(count, -1) / e0 + 1e-60
    part = fit_paired_phase(scheme.rows(direction), waves[usable], known.reshape(count, -1)[usable])
    fit = Fit.empty(count)
    fit.source[usable], fit.residual[usable] = part.source, part.residual
    fit.sense_unknown[usable] = part.sense_unknown
    return fit if known.any() or not np.isnan(fit.residual).all() else None


def _strength(
    power: Array, rows: Array, scheme: Scheme, able: Abilities, fit: Fit | None
) -> tuple[Array, Array]:
    """|m_e|² + k²|m_m|², as well as it is known and as the standard's field takes it.

    It comes from the levels wherever they fix it: bad phases shrink a fit.
    """
    # An estimate from a mean power is right on average over all orientations of the EUT.
    scale = scheme.columns.sum() / np.mean(np.sum(rows**2, axis=1))
    if scheme.strongest_triple:
        best = scale * _strongest_triple(power, np.arange(power.shape[1]).reshape(-1, 3))
    else:
        best = scale * power.mean(axis=1)
    if able.power:
        exact = power @ (pack(np.eye(6)) @ level_inverse(rows))
        best = np.where(exact > 0, exact, best)
    elif fit is not None:
        exact = np.sum(np.abs(fit.source) ** 2, axis=1)
        best = np.where(exact > 0, exact, best)
    if not scheme.triples:
        return best, best
    triples = np.array(scheme.triples)
    own, of_all = _strongest_triple(power, triples[:4]), _strongest_triple(power, triples)
    return best, scale * np.maximum(own, of_all)


def _strongest_triple(power: Array, triples: Array) -> Array:
    """The mean power of the first triple that holds the highest."""
    chosen = triples[power[:, triples.ravel()].argmax(axis=1) // 3]
    return np.take_along_axis(power, chosen, axis=1).mean(axis=1)


def _from_levels(
    power: Array, rows: Array, able: Abilities
) -> tuple[Array | None, Array | None, Array | None]:
    """The coherence, the moments' magnitudes and the residual, as far as levels fix them."""
    shape = magnitudes = residual = None
    if able.magnitudes:
        squares = power @ (lift(np.eye(6), np.eye(6)) @ level_inverse(rows)).T
        magnitudes = np.sqrt(np.maximum(squares, 0))
    if able.pattern:
        shape = power @ level_inverse(rows).T
        model = np.sqrt(np.maximum(shape @ lift(rows, rows).T, 0))
        residual = np.linalg.norm(model - np.sqrt(power), axis=1) / np.sqrt(power.sum(axis=1))
    return shape, magnitudes, residual


def _phases(fit: Fit) -> Array:
    """Against the first moment that stands clear of the misfit; a zero moment has phase 0."""
    size = np.abs(fit.source)
    largest = size.max(axis=1, keepdims=True)
    clear = size > largest * np.clip(3 * fit.residual, 1e-4, 0.05)[:, None]
    phase = np.angle(fit.source, deg=True) - [0, 0, 0, 90, 90, 90]
    reference = np.take_along_axis(phase, clear.argmax(axis=1)[:, None], axis=1)
    return np.where(size < 1e-6 * largest, 0.0, wrap_deg(phase - reference))


def _ground_field(frequency_hz: Array, fit: Fit, site: Site) -> Array:
    """Unlike the pattern this depends on the sense of rotation, so take the worse one."""
    field = ground_plane_field(frequency_hz, fit.source, site)
    open_ = fit.sense_unknown
    mirrored = ground_plane_field(frequency_hz[open_], fit.source[open_].conj(), site)
    field[open_] = np.maximum(field[open_], mirrored)
    return field


def _warnings(
    frequency: Array, scheme: Scheme, able: Abilities, fit: Fit | None, residual: Array | None
) -> list[str]:
    notes = []
    if residual is not None and (poor := residual > RESIDUAL_WARNING).any():
        notes.append(
            f"The fit residual reaches {np.nanmax(residual):.2f} (over {RESIDUAL_WARNING}) at "
            f"{where(frequency, poor)}: the readings do not fit six dipoles. Suspect noise, a "
            "misplaced or large EUT, its cables, or a phase reference that moved."
        )
    if not able.power and fit is None and scheme.name not in ("iec-3", "iec-12"):
        notes.append("These positions and this e0 give only an estimate of the power.")
    if fit is not None:
        if (missing := np.isnan(fit.source[:, 0])).any():
            notes.append(f"Too few phases to fix the moments at {where(frequency, missing)}.")
        turning = np.linalg.norm(np.sum(fit.source**2, axis=1, keepdims=True), axis=1)
        elliptical = turning < 0.999 * np.sum(np.abs(fit.source) ** 2, axis=1)
        if (open_ := fit.sense_unknown & elliptical).any():
            notes.append(
                f"The sense of the phases cannot be known at {where(frequency, open_)}: their "
                "negatives fit as well. The free-space pattern is the same for both."
            )
    return notes
