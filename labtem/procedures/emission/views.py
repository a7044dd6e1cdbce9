"""An emission result in the browser: the field, and what each position read."""

from dataclasses import replace

import numpy as np

from labtem.analysis.limits import DETECTORS, highest_peaks
from labtem.procedures.emission.ambient_report import scan_traces
from labtem.procedures.emission.predicted.report import Judged
from labtem.procedures.emission.result import EmissionResult
from labtem.procedures.emission.spectrum import spectrum_of
from labtem.report.view import Peak, Trace, View, limit_traces, peaks_of
from labtem.units import DBUV_AT_0_DBM

_MOST_BARS = 150
_SHORT_NAMES = {"quasi-peak": "QP", "average": "AV", "rms": "RMS", "peak": "PK"}


def views(result: EmissionResult) -> list[View]:
    found, worst, frequency_hz = result.site_field, result.assessment.worst, result.frequency_hz
    spectrum, families = spectrum_of(result.assessment), result.harmonic_families
    names = [family["name"] for family in families]
    traces = scan_traces(result.assessment)
    traces += [*limit_traces(found.lines, frequency_hz), *_finals(result), *_predicted(result)]

    def with_detector(peak: Peak) -> Peak:
        row = spectrum.row_at(peak.frequency_hz)
        if worst.field_dbuv_m[row] == worst.prescan_dbuv_m[row]:
            return peak
        detector = _SHORT_NAMES[DETECTORS[worst.detector[row]]]
        return replace(peak, remark=", ".join(filter(None, [detector, peak.remark])))

    peaks = peaks_of(spectrum, families, worst.field_dbuv_m, spectrum.limit_db)
    distances = " and ".join(f"{m:g} m" for m in np.unique(worst.distance_m)[::-1])
    bases = dict.fromkeys(found.key_of(line)[1] for line in found.lines) or [found.key_of(None)[1]]
    note = f"The field from {'; and from '.join(bases)}."
    if found.prediction:
        note += " A bar is the 95 % interval of the field predicted for the test site."
    axis, named = f"Field at {distances}", [*map(with_detector, peaks)]
    field = View("Field", axis, "dBµV/m", traces, named, names, note)

    readings = found.scan.readings
    port_dbuv, several = readings.level_dbm + DBUV_AT_0_DBM, len(readings.channels) > 1
    parts = [
        Trace(
            f"Position {position + 1}" + f" {channel}" * several,
            "part",
            frequency_hz,
            port_dbuv[:, position, index],
        )
        for position in range(len(found.scheme))
        for index, channel in enumerate(readings.channels)
    ]
    strongest = port_dbuv.max(axis=2).argmax(axis=1) + 1
    peaks = [
        peak
        if peak.remark
        else replace(peak, remark=f"position {strongest[spectrum.row_at(peak.frequency_hz)]}")
        for peak in peaks_of(spectrum, (), port_dbuv.max(axis=(1, 2)))
    ]
    note = "After the path's corrections. Each peak names the position in which it is highest."
    return [field, View("Each position", "Level at the port", "dBµV", parts, peaks, names, note)]


def _finals(result: EmissionResult) -> list[Trace]:
    finals = [one for one in result.assessment.finals if np.isfinite(one.limit_dbuv_m)]
    if not finals:
        return []
    frequency_hz, field_dbuv_m = np.transpose(
        sorted((f.frequency_hz, f.field_dbuv_m) for f in finals)
    )
    return [Trace("Final reading", "final", frequency_hz, field_dbuv_m)]


def _predicted(result: EmissionResult) -> list[Trace]:
    if not result.site_field.prediction:
        return []
    scan, frequency_hz = Judged(result).scan, result.frequency_hz
    emitting = result.site_field.of_the_eut(np.where(scan.emits, scan.high_dbuv_m, np.nan))
    rows = np.sort(highest_peaks(frequency_hz, emitting, 0.005 * frequency_hz, _MOST_BARS))
    ends = [scan.low_dbuv_m[rows], scan.high_dbuv_m[rows], np.full(len(rows), np.nan)]
    bars = np.repeat(frequency_hz[rows], 3), np.column_stack(ends).ravel()
    return [Trace("Predicted, 95 %", "bars", *bars)] if len(rows) else []
