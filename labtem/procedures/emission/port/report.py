"""A result at the port, in a report and in the browser."""

from typing import Any

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.procedures.emission.ambient_report import ambients_section, scan_traces
from labtem.procedures.emission.plots import draw_spectrum
from labtem.procedures.emission.port.analyse import PortResult, port_spectrum
from labtem.procedures.emission.port.sequence import PortSequence
from labtem.procedures.emission.report import finals_section, peak_rows, uncertainty_section
from labtem.procedures.emission.spectrum import families_section, reading_conditions
from labtem.report.model import Plot, Section, columns, facts, number
from labtem.report.view import Trace, View, limit_traces, peaks_of
from labtem.units import Array, hertz

_UNIT, _AXIS = "dBµV", "Level at the port"


def method_name(sequence: PortSequence) -> str:
    """It is the standard's method only with two orientations at right angles."""
    angles_deg, name = sequence.orientations, "The voltage at the port of a TEM cell"
    is_stated = "procedure" in sequence.model_fields_set
    if is_stated and sequence.has_quarter_turn:
        turns = ", ".join(f"{angle:g}°" for angle in angles_deg)
        name = f"IEC 61967-2, emissions of an IC in a TEM cell; orientations {turns}"
    return f"{name}. Limit: {sequence.limit.limit.name}" if sequence.limit else name


def sections(result: PortResult) -> list[Section]:
    assessment, found = result.assessment, result.assessment.found
    peaks = peak_rows(found, -assessment.margin_db if result.comparison else result.level_dbuv)
    budget = [line.contribution() for line in found.bench.uncertainty]

    def draw(figure: Any) -> None:
        draw_spectrum(figure.subplots(), assessment, peaks, f"{_AXIS} ({_UNIT})")

    several = len(found.scheme) > 1
    caption = "The highest of the orientations, across 50 Ω." if several else "Across 50 Ω."
    return [
        Section("Spectrum", [Plot(caption, draw, (8, 4.9))], leads=True),
        _bands(result),
        finals_section(assessment, _UNIT),
        _margins(result, peaks[:8]),
        ambients_section(assessment, assessment, _UNIT),
        families_section(result.harmonic_families, port_spectrum(assessment)),
        uncertainty_section(budget, "level") if budget else Section(""),
        Section("Method", [facts(reading_conditions(found))]),
    ]


def _bands(result: PortResult) -> Section:
    bands, found = result.bands, result.assessment.found
    if not bands:
        return Section("", leads=True)
    rows = np.searchsorted(result.frequency_hz, [band["frequency_hz"] for band in bands])
    each = result.orientation_dbuv[rows].T if len(found.scheme) > 1 else ()
    highest = ["≤ " * band["at_noise_floor"] + number(band["level_dbuv"], ".1f") for band in bands]
    table = columns(
        ("Band", [f"{hertz(band['start_hz'])} to {hertz(band['stop_hz'])}" for band in bands], ""),
        (f"Highest ({_UNIT})", highest, ""),
        ("At", found.scan.shown_hz[rows], "Hz"),
        *((f"Orientation {number}", level, ".1f") for number, level in enumerate(each, 1)),
        brief=True,
        caption="As the scan read it, without the ambients. A level marked ≤ is the noise floor.",
    )
    return Section("Highest level by band", [table], leads=True)


def _margins(result: PortResult, rows: Array) -> Section:
    if not (compared := result.comparison):
        return Section("", leads=True)
    worst = result.assessment.worst
    table = columns(
        ("Frequency", result.assessment.found.shown_at(rows), "Hz"),
        (f"Level ({_UNIT})", result.level_dbuv, ".1f"),
        (f"Limit ({_UNIT})", compared.limit_dbuv, ".1f"),
        ("Margin (dB)", compared.margin_db, "+.1f"),
        (f"Noise ({_UNIT})", result.noise_dbuv, ".1f"),
        ("Detector", {row: DETECTORS[worst.detector[row]] for row in rows}, ""),
        ("Limit for", {row: DETECTORS[worst.limits_detector[row]] for row in rows}, ""),
        rows=rows,
        brief=True,
        caption=f"{compared.limit}. A negative margin is over the limit.",
    )
    return Section("Worst margins", [table], leads=True)


def views(result: PortResult) -> list[View]:
    assessment, frequency_hz = result.assessment, result.frequency_hz
    spectrum, families = port_spectrum(assessment), result.harmonic_families
    names = [family["name"] for family in families]
    traces = [*scan_traces(assessment), *limit_traces(assessment.found.lines, frequency_hz)]
    peaks = peaks_of(spectrum, families, result.level_dbuv, spectrum.limit_db)
    each = [
        Trace(f"Orientation {number}", "part", frequency_hz, level_dbuv)
        for number, level_dbuv in enumerate(result.orientation_dbuv.T, 1)
    ]
    return [
        View("Highest", _AXIS, _UNIT, traces, peaks, names),
        View(
            "Each orientation", _AXIS, _UNIT, each, peaks_of(spectrum, (), spectrum.level_db), names
        ),
    ]
