"""A night's levels against the reference radiator's certificate."""

import numpy as np

from labtem.analysis.emission import analyse_emission
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import get_scheme
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.procedures.self_check.sequence import SelfCheckSequence
from labtem.units import Array, hertz


def deviation_db(
    level_dbm: Array, positions: list[int], sequence: SelfCheckSequence, cell: Cell
) -> Array | None:
    """As (positions, lines), with NaN where the certificate is silent. None without one."""
    if not (certificate := sequence.certificate):
        return None
    lines_hz = sequence.listed_hz
    if certificate.is_power:
        level_dbm = np.tile(_radiated_power_dbm(level_dbm, sequence, cell), (len(positions), 1))
    deviation = np.full(level_dbm.shape, np.nan)
    certified = zip(
        certificate.frequency_hz, certificate.position, certificate.level_dbm, strict=True
    )
    for frequency_hz, position, certified_dbm in certified:
        if position in positions:
            row, line = positions.index(position), np.isclose(lines_hz, frequency_hz, rtol=1e-6)
            deviation[row, line] = level_dbm[row, line] - certified_dbm
    if (missing := np.isnan(deviation).all(axis=0)).any():
        raise InputError(
            f"the certificate has no value at {hertz(lines_hz[missing][0])} for the "
            f"positions {positions}"
        )
    return deviation


def _radiated_power_dbm(level_dbm: Array, sequence: SelfCheckSequence, cell: Cell) -> Array:
    if len(level_dbm) < len(get_scheme(sequence.scheme)):
        raise InputError("a certificate of radiated power needs motors that reach every position")
    readings, scale = Readings(sequence.listed_hz, level_dbm.T), cell.e0_scale(sequence.listed_hz)
    found = analyse_emission(readings, sequence.scheme, cell.e0_vector, e0_scale=scale)
    return found.radiated_power_dbm
