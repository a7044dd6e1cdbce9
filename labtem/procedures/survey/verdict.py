"""Was the cell measured soundly, and is it matched well enough?"""

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.cell.survey import vswr
from labtem.units import Array, hertz, to_db, wavenumber

_MOST_GAIN_DB = 0.5  # what a calibration's residual errors can add
_MOST_LOSS_DB = 3.0
_MOST_ONE_WAY = 0.1
_OPEN = 0.9
_SILENT = 1e-6
_LEAST_POINTS = 4  # in the band, and in a period of the ripple, whose crest then reads 92 %
_SHORT_CELL_M = 1.0


def judge(frequency_hz: Array, s: Array, cutoff_hz: float, max_vswr: float | None) -> Judgement:
    """`s` is (frequencies, ports, ports). With no `max_vswr` there is no claim."""
    in_band = frequency_hz <= cutoff_hz
    if not np.isfinite(s).all():
        return Judgement([Check.not_made("readings", "Some of the VNA's readings are no number.")])
    if not in_band.any():
        detail = (
            f"The sweep starts above the cell's first cutoff, {hertz(round(cutoff_hz, -5))}; "
            "lower `stop` or give more `points`."
        )
        return Judgement([Check.not_made("TEM band", detail)])
    checks = [_passivity(s), _connection(s[in_band])]
    if s.shape[1] == 2:
        checks.append(_reciprocity(s[in_band]))
    if not max_vswr:
        return Judgement(checks)
    band_hz = frequency_hz[in_band]
    match = _match(band_hz, s[in_band], max_vswr)
    scope = f"The VSWR was judged from {hertz(band_hz[0])} to {hertz(band_hz[-1])}"
    scope += "." if in_band.all() else ", and not above the first cutoff."
    return Judgement([match, *checks], claim=match.detail, scope=[scope])


def ripple_checks(frequency_hz: Array, cutoff_hz: float, length_m: float | None) -> list[Check]:
    """The two ends' reflections add and cancel with a period of c/2L."""
    in_band = int((frequency_hz <= cutoff_hz).sum())
    step_hz = float(frequency_hz[1] - frequency_hz[0])
    periods_a_step = float(wavenumber(np.array(step_hz))) * (length_m or _SHORT_CELL_M) / np.pi
    if not in_band or (in_band >= _LEAST_POINTS and periods_a_step <= 1 / _LEAST_POINTS):
        return []
    detail = (
        f"Steps of {hertz(step_hz)} put only {in_band} of the points in the TEM band, too few to "
        "see the ripple of the VSWR; lower `stop` or give more `points`."
    )
    return [Check.not_made("points", detail)]


def _match(frequency_hz: Array, s: Array, max_vswr: float) -> Check:
    worse_port = vswr(np.diagonal(s, axis1=1, axis2=2)).max(axis=1)
    worst = worse_port.argmax()
    detail = (
        f"In the TEM band the VSWR reaches {worse_port[worst]:.2f}, at "
        f"{hertz(frequency_hz[worst])}; the limit is {max_vswr:g}."
    )
    return Check.at_most("VSWR", worse_port[worst], max_vswr, detail)


def _passivity(s: Array) -> Check:
    gain_db = float(to_db(np.linalg.norm(s, axis=1).max()))
    if gain_db > _MOST_GAIN_DB:
        detail = f"{gain_db:.1f} dB more comes out of the cell than goes in; calibrate the VNA."
        return Check.not_made("passivity", detail)
    return Check.passed("passivity", "No more comes out of the cell than goes in.")


def _connection(s: Array) -> Check:
    reflection = float(np.median(abs(s[:, 0, 0])))
    if s.shape[1] == 2:
        loss_db = -float(to_db(np.median(abs(s[:, 1, 0]))))
        found, sound = f"The cell typically loses {loss_db:z.2f} dB", loss_db <= _MOST_LOSS_DB
    else:
        found, sound = f"The cell typically reflects {reflection:.3f}", _SILENT < reflection < _OPEN
    if sound:
        return Check.passed("connection", f"{found}.")
    return Check.not_made("connection", f"{found}, so it is not connected, or is broken.")


def _reciprocity(s: Array) -> Check:
    apart = float(np.median(abs(s[:, 1, 0] - s[:, 0, 1])))
    if apart > _MOST_ONE_WAY:
        detail = f"S21 and S12 differ by {apart:.2f}, which no cell's do; calibrate the VNA."
        return Check.not_made("reciprocity", detail)
    return Check.passed("reciprocity", "S21 and S12 agree.")
