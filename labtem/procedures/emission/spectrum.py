"""An emission result as one trace, for comparing it with another and for naming its clocks."""

from typing import Any

import numpy as np

from labtem.analysis.coverage import in_words, measured_ranges
from labtem.analysis.field_factor import field_direction
from labtem.analysis.limits import DETECTORS
from labtem.analysis.spectrum import Spectrum
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.levels import Levels
from labtem.report.conditions import by_range, correction_text
from labtem.report.model import Section, Table
from labtem.units import Array, hertz

_FIELD_NAMES = {
    "standard_oats_field_dbuv_m": "standard, over a ground plane",
    "standard_free_space_field_dbuv_m": "standard, in free space",
    "oats_field_dbuv_m": "moments, over a ground plane",
    "peak_field_dbuv_m": "moments, in free space",
    "site_field_dbuv_m": "predicted",
}


def spectrum_of(
    assessment: Assessment[Levels], conditions: dict[str, str] | None = None
) -> Spectrum:
    """The prescan of the judged field. Final readings stand beside it, since few lines have one."""
    found, worst = assessment.found, assessment.worst
    finals = [final for final in assessment.finals if final.saw_line]
    return Spectrum(
        frequency_hz=found.frequency_hz,
        level_db=worst.prescan_dbuv_m,
        rbw_hz=found.scan.rbw_hz,
        spot=found.scan.spot,
        ambient_db=worst.noise_dbuv_m,
        limit_db=worst.limit_dbuv_m if found.sequence.limit else None,
        finals=tuple((one.frequency_hz, one.detector, one.field_dbuv_m) for one in finals),
        conditions=conditions or {},
    )


def conditions_of(assessment: Assessment[SiteField]) -> dict[str, str]:
    found = assessment.found
    scan, site, frequency_hz = found.scan, found.site, found.frequency_hz
    low_m, high_m = site.antenna_heights_m
    tilted = "tilt" in found.sequence.model_fields_set and found.sequence.tilt != 45
    conditions = {
        "Scheme": f"{found.scheme.name}, {len(found.scheme)} positions"
        + f", tilt {found.sequence.tilt:g}°" * tilted
        + ", with phase" * (scan.readings.phase_deg is not None),
        **reading_conditions(found),
        "Drive": "none" if found.sequence.drive is None else f"{found.sequence.drive:g} dBm",
        "e0": _e0(found),
        "Site": f"EUT at {site.eut_height_m:g} m, antenna at {low_m:g} to {high_m:g} m"
        + ", as a large EUT" * found.sequence.site.large_eut
        if found.sequence.site.ground_plane
        else "free space" + ", as a large EUT" * found.sequence.site.large_eut,
        "Distance": by_range(frequency_hz, assessment.worst.distance_m, lambda m: f"{m:g} m"),
        "Judged field": _FIELD_NAMES[found.key],
    }
    if found.sequence.vna_only:
        conditions["RBW"] = conditions["Detector"] = "none, since a VNA read it"
    if found.kind == "predicted":
        conditions["EUT size"] = " × ".join(f"{m:g}" for m in found.sequence.eut.size or ()) + " m"
    return {name: text for name, text in conditions.items() if text}


def reading_conditions(found: Levels) -> dict[str, str]:
    scan, frequency_hz = found.scan, found.frequency_hz
    conditions = {
        "Bands": in_words(measured_ranges(frequency_hz, scan.joined)),
        "RBW": by_range(frequency_hz, scan.rbw_hz, hertz) if scan.rbw_hz.any() else "",
        "Detector": by_range(frequency_hz, scan.detector, lambda index: DETECTORS[int(index)]),
        "Dwell": by_range(frequency_hz, scan.dwell_s, lambda s: f"{1e3 * s:.2g} ms")
        if np.any(scan.dwell_s)
        else "",
        "Attenuation": by_range(frequency_hz, scan.attenuation_db, lambda db: f"{db:g} dB"),
        "Bench": found.bench.name,
        "Corrections": _corrections(found),
        "Ambient scan": "yes" if "ambient" in found.stages else "no",
    }
    return {name: text for name, text in conditions.items() if text}


def _e0(found: SiteField) -> str:
    cell = found.bench.cell
    size = cell.e0_size(found.frequency_hz)
    span = " to ".join(dict.fromkeys(f"{value:.4g}" for value in (size.min(), size.max())))
    x, y, _ = np.abs(field_direction(cell.e0_vector)[0])
    lean_deg = round(float(np.degrees(np.arctan2(x, y))), 1)
    return f"{span} √Ω/m" + f", {lean_deg:g}° off upright" * bool(lean_deg)


def _corrections(found: Levels) -> str:
    channels = found.scan.readings.channels
    receiver = "vna" if found.sequence.vna_only else "analyser"
    paths = [path for path in found.bench.paths if path.receiver == receiver]
    paths = [path for path in paths if path.channel in channels] or paths
    names = [correction_text(one) for path in paths for one in (*path.corrections, *path.reference)]
    if isinstance(found, SiteField) and found.bench.cell.transitions_at(found.frequency_hz):
        names.append("the cell's transitions")
    return "; ".join(names) or "none"


def spectrum_in(saved: dict[str, Any]) -> Spectrum:
    """From a result.json alone, which says little of how it was measured."""

    def array(key: str) -> Array | None:
        return None if saved.get(key) is None else np.array(saved[key], float)

    frequency_hz = np.array(saved["frequency_hz"], float)
    key = saved.get("verdict_field", "standard_oats_field_dbuv_m")
    if key == "site_field_dbuv_m":  # it has no floor to find lines against
        key = "standard_oats_field_dbuv_m"
    spectrum = Spectrum(frequency_hz=frequency_hz, level_db=np.array(saved[key], float))
    # Free space has E = √(30·P·D)/r with the standard's D of 3, which gives the distance away.
    power_dbm, field_dbuv_m = saved["standard_power_dbm"], saved["standard_free_space_field_dbuv_m"]
    row = int(np.nanargmax(np.array(power_dbm, float)))
    distance_m = np.sqrt(90 * 10 ** (power_dbm[row] / 10 - 3)) / 10 ** (field_dbuv_m[row] / 20 - 6)
    return Spectrum(
        frequency_hz=frequency_hz,
        level_db=spectrum.level_db,
        ambient_db=array("noise_field_dbuv_m"),
        limit_db=array("limit_dbuv_m"),
        conditions={
            "Bands": in_words(measured_ranges(frequency_hz, spectrum.joined)),
            "Distance": f"{saved.get('distance_m') or float(f'{distance_m:.3g}'):g} m",
            "Judged field": _FIELD_NAMES[key],
        },
    )


def families_section(families: list[dict[str, Any]], level: Spectrum) -> Section:
    def row(family: dict[str, Any]) -> list[str]:
        rows = np.searchsorted(level.frequency_hz, family["frequency_hz"])
        highest = int(level.level_db[rows].argmax())
        at_hz = float(f"{family['frequency_hz'][highest]:.4g}")
        return [
            family["name"],
            f"{family['harmonics'][highest]}, at {hertz(at_hz)}",
            f"{level.level_db[rows[highest]]:.1f}",
        ]

    caption = (
        "Lines that are multiples of one frequency, more exactly than chance explains. A clock at "
        "a fraction of it may lie behind them."
    )
    header = ["Family", "Strongest harmonic", f"Its prescan ({level.unit})"]
    table = Table(header, [row(family) for family in families], caption, True, numeric_from=2)
    return Section("Harmonic families", [table] if families else [])
