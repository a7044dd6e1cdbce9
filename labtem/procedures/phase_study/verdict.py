"""Did two locked feeds reach the EUT, and does the VNA read the phase that was set?"""

import numpy as np

from labtem.analysis.verdict import Check, Judgement
from labtem.units import Array

_LEAST_OVER_THERMAL_DB = 30.0  # an analyser's own noise peaks some 20 dB over kTB
_MOST_MISFIT = 0.1
_LEAST_BEAT = 0.02
_SINUSOID_TERMS = 3


def judge(
    phase_deg: Array,
    level_dbm: Array,
    over_thermal_db: float,
    vna_error_deg: Array | None,
    tolerance_deg: float,
) -> Judgement:
    """`level_dbm` is (phases, positions). Without the VNA's part there is no claim."""
    checks, scope = [_signal(over_thermal_db)], []
    if len(phase_deg) > _SINUSOID_TERMS:
        checks += _interference(phase_deg, level_dbm)
    elif vna_error_deg is None:
        detail = (
            "With under four phases and no VNA, nothing shows the generators' lock; set "
            "`phase_step` to 90° or less."
        )
        checks.append(Check.not_made("steadiness", detail))
    else:
        scope.append(
            "Only the VNA's phase was judged: with under four phases, nothing shows that the "
            "generators were locked while the power was read."
        )
    if vna_error_deg is None:
        return Judgement(checks, scope=scope)
    vna = vna_check("VNA phase", vna_error_deg, tolerance_deg)
    return Judgement([vna, *checks], claim=vna.detail, scope=scope)


def vna_check(name: str, error_deg: Array, tolerance_deg: float, note: str = "") -> Check:
    worst_deg = float(abs(error_deg).max())
    detail = (
        f"The VNA follows the set phase within {worst_deg:.2f}°; {tolerance_deg:g}° is allowed."
    )
    return Check.at_most(name, worst_deg, tolerance_deg, f"{detail} {note}".strip())


def _signal(over_thermal_db: float) -> Check:
    found = f"The strongest reading is {over_thermal_db:.0f} dB over thermal noise"
    if over_thermal_db >= _LEAST_OVER_THERMAL_DB:
        return Check.passed("signal", f"{found}.")
    return Check.not_made("signal", f"{found}, and may be the analyser's own; check the feeds.")


def _interference(phase_deg: Array, level_dbm: Array) -> list[Check]:
    """Two locked sources give A + B·cos φ + C·sin φ in every position, and so in an exact scheme.

    The total is level only if the two radiate orthogonal patterns, so its swing is not judged.
    """
    if not np.isfinite(level_dbm).all():
        return [Check.not_made("steadiness", "Some of the analyser's readings are no number.")]
    power = 10 ** (level_dbm / 10)
    power /= power.mean(axis=0).max()
    phase = np.radians(phase_deg)
    terms = np.column_stack([np.ones_like(phase), np.cos(phase), np.sin(phase)])
    weights = np.linalg.lstsq(terms, power)[0]
    misfit = float(abs(terms @ weights - power).max())
    beat = float(np.hypot(weights[1], weights[2]).max())
    found = f"The power departs from a sinusoid in the phase by up to {100 * misfit:.1f} %"
    steadiness = Check.passed("steadiness", f"{found}.")
    if misfit > _MOST_MISFIT:
        steadiness = Check.not_made("steadiness", f"{found}; check the generators' 10 MHz lock.")
    feeds = Check.passed("both feeds", "The readings change with the phase.")
    if beat < _LEAST_BEAT:
        feeds = Check.not_made("both feeds", "No reading changes with the phase; check both feeds.")
    return [steadiness, feeds]
