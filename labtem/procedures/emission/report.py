"""The sections of an emission report."""

from dataclasses import replace

import numpy as np

from labtem.analysis.facilities import equivalent_limits_dbm, expected_directivity
from labtem.analysis.limits import DETECTORS, highest_peaks
from labtem.analysis.uncertainty import Contribution, expanded_uncertainty
from labtem.procedures.emission.ambient_report import ambients_section
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.matching import solved_fields_note
from labtem.procedures.emission.plots import pattern_plots, spectrum_plot
from labtem.procedures.emission.predicted import report as predicted
from labtem.procedures.emission.result import Comparison, EmissionResult
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.emission.spectrum import families_section, spectrum_of
from labtem.report.model import Section, Table, columns, facts, number
from labtem.units import Array, hertz, hertz_each, to_db


def sections(result: EmissionResult) -> list[Section]:
    found, compared, peaks = result.site_field, result.comparison, _peaks(result)
    rows = np.sort(peaks)
    powers = _powers(found, rows)
    deciding = result.bounds[1] if result.bounds else result.assessment
    return [
        Section("Spectrum", [spectrum_plot(result, peaks)], leads=True),
        finals_section(result.assessment, "dBµV/m"),
        _margins(result, compared, peaks[:8]) if compared else replace(powers, leads=True),
        ambients_section(result.assessment, deciding, "dBµV/m"),
        families_section(result.harmonic_families, spectrum_of(result.assessment)),
        predicted.section(result),
        *([powers] if compared else []),
        _moments(found, rows),
        Section("Levels by position", [_levels(found, peaks[:6])]),
        Section("Pattern", [*pattern_plots(found, peaks)]),
        uncertainty_section(found.budget, "field"),
        *([_facilities(result, compared, rows)] if compared else []),
        Section("Method", [_method(found)]),
    ]


def method_name(sequence: EmissionSequence) -> str:
    """Only the standard's own positions and formula are called the standard's method."""
    scheme = sequence.the_scheme
    positions = f"scheme {scheme.name}" if sequence.scheme else scheme.name
    name = f"IEC 61000-4-20, emissions in a TEM waveguide; {positions} ({len(scheme)} positions)"
    if scheme.name not in ("iec-3", "iec-12"):
        name += ", in place of the standard's own"
    if sequence.judged_field != "standard":
        field = {"moments": "the dipole moments", "predicted": "labtem's prediction"}
        name += f"; the field from {field[sequence.judged_field]}, not the standard's formula"
    return f"{name}. Limit: {sequence.limit.limit.name}" if sequence.limit else name


def _peaks(result: EmissionResult) -> Array:
    """Indices of the worst margins, or with no limit the highest fields, worst first."""
    height = -result.comparison.margin_db if result.comparison else result.site_field.scan_dbuv_m
    if np.isnan(height).all():
        height = result.radiated_power_dbm
    return peak_rows(result.site_field, height)


def peak_rows(found: Levels, height: Array) -> Array:
    """Of the EUT's highest lines, highest first."""
    frequency = found.frequency_hz
    apart_hz = np.zeros(len(frequency))  # of a short list, every frequency is a line of its own
    if len(frequency) > 50:
        apart_hz = np.maximum(3 * found.scan.rbw_hz, 0.005 * frequency)
    return highest_peaks(frequency, found.of_the_eut(height), apart_hz, 12)


def _margins(result: EmissionResult, compared: Comparison, rows: Array) -> Section:
    found, worst = result.site_field, result.assessment.worst
    sites = dict.fromkeys(
        f"at {found.site_of(line)[0]:g} m by the field from {found.key_of(line)[1]}"
        for line in found.lines
    )
    table = columns(
        ("Frequency", found.shown_at(rows), "Hz"),
        ("Field (dBµV/m)", compared.field_dbuv_m, ".1f"),
        ("Limit (dBµV/m)", compared.limit_dbuv_m, ".1f"),
        ("Margin (dB)", compared.margin_db, "+.1f"),
        ("Noise (dBµV/m)", compared.noise_field_dbuv_m, ".1f"),
        ("Detector", {row: DETECTORS[worst.detector[row]] for row in rows}, ""),
        ("Limit for", {row: DETECTORS[worst.limits_detector[row]] for row in rows}, ""),
        rows=rows,
        brief=True,
        caption=(
            f"{compared.limit}, judged {'; and '.join(sites) or 'nowhere'}. "
            "A negative margin is over the limit. Uncertainty "
            f"±{compared.expanded_uncertainty_db:.1f} dB (k = 2)."
        ),
    )
    return Section("Worst margins", [table], leads=True)


def finals_section(assessment: Assessment[Levels], unit: str) -> Section:
    finals = assessment.finals
    if not finals:
        return Section("", leads=True)
    shown_hz = assessment.found.scan.shown_apart_hz([final.frequency_hz for final in finals])
    table = columns(
        ("Frequency", shown_hz, "Hz"),
        ("Detector", [final.detector for final in finals], ""),
        (f"Prescan ({unit})", [final.prescan_dbuv_m for final in finals], ".1f"),
        (f"Final ({unit})", [final.field_dbuv_m for final in finals], ".1f"),
        (f"Limit ({unit})", [final.limit_dbuv_m for final in finals], ".1f"),
        ("Margin (dB)", [final.margin_db for final in finals], "+.1f"),
        ("Saw the line", ["yes" if final.saw_line else "no" for final in finals], ""),
        caption="Every final reading. One that did not see its line clears nothing.",
    )
    return Section("Final readings", [table], leads=True)


def _powers(found: SiteField, rows: Array) -> Section:
    emission, some = found.emission, len(rows) < len(found.frequency_hz)
    which = f"The {len(rows)} main peaks of {len(found.frequency_hz):,} frequencies. "
    table = columns(
        ("Frequency", found.shown_at(rows), "Hz"),
        ("Radiated power (dBm)", emission.radiated_power_dbm, ".2f"),
        ("Standard power (dBm)", emission.standard_power_dbm, ".2f"),
        ("Standard site field", emission.standard_oats_field_dbuv_m, ".1f"),
        ("Site field from moments", emission.oats_field_dbuv_m, ".1f"),
        ("Free-space peak", emission.peak_field_dbuv_m, ".1f"),
        ("Fit residual", emission.fit_residual, ".3f"),
        rows=rows,
        brief=not found.sequence.limit,
        caption=(
            f"{which if some else ''}Fields are in dBµV/m at {found.site.distance_m:g} m. "
            "Standard power and site field are by IEC 61000-4-20, whose printed formula gives "
            "half the radiated power."
        ),
    )
    return Section("Peaks" if some else "Power and field", [table])


def _moments(found: SiteField, rows: Array) -> Section:
    emission = found.emission
    if emission.electric_moment is None or emission.magnetic_moment is None:
        return Section("")

    def cells(row: int) -> list[str]:
        assert emission.electric_moment is not None and emission.magnetic_moment is not None
        sizes = [*emission.electric_moment[row], *emission.magnetic_moment[row]]
        phases = np.full(6, np.nan) if emission.phase_deg is None else emission.phase_deg[row]
        return [
            number(size, ".2e") + (f" ∠{number(phase, '.0f')}°" if np.isfinite(phase) else "")
            for size, phase in zip(sizes, phases, strict=True)
        ]

    header = [
        "Frequency",
        *(f"{kind} {axis}′" for kind in ("Electric", "Magnetic") for axis in "xyz"),
    ]
    labels = hertz_each(found.shown_at(rows).values())
    body = [[at, *cells(row)] for row, at in zip(rows, labels, strict=True)]
    caption = "RMS, in A·m and A·m². The EUT's x′ is its right, y′ its top and z′ its front."
    return Section("Dipole moments", [Table(header, body, caption)])


def _levels(found: SiteField, peaks: Array) -> Table:
    readings, rows = found.scan.readings, np.sort(peaks)
    several = len(readings.channels) > 1
    body = [
        [f"{position + 1} {channel}" if several else f"{position + 1}"]
        + [number(level, ".1f") for level in readings.level_dbm[rows, position, index]]
        for position in range(len(found.scheme))
        for index, channel in enumerate(readings.channels)
    ]
    header = ["Position", *hertz_each(found.shown_at(rows).values())]
    return Table(
        header, body, "In dBm at the cell's port, after the path's corrections.", numeric_from=1
    )


def uncertainty_section(budget: list[Contribution], of: str) -> Section:
    body = [
        [line.name, line.distribution, number(line.half_width), number(line.standard)]
        for line in budget
    ]
    body.append(["Expanded uncertainty (k = 2)", "", "", number(expanded_uncertainty(budget))])
    header = ["Contribution", "Distribution", "± (dB)", "Standard (dB)"]
    caption = f"Of the {of}, combined as the GUM says. It is not taken off the limit."
    return Section("Uncertainty", [Table(header, body, caption, numeric_from=2)])


def _facilities(result: EmissionResult, compared: Comparison, rows: Array) -> Section:
    found = result.site_field
    frequency, radius = found.frequency_hz[rows], found.sequence.eut.radius_m
    directivity = expected_directivity(frequency, radius or 0)
    scaled_db = to_db(compared.limit_distance_m[rows] / found.site.distance_m)
    over_ground, in_free_space = (
        equivalent_limits_dbm(
            compared.limit_dbuv_m[rows] + scaled_db,
            frequency,
            facility,
            e0=found.bench.cell.e0_size(frequency),
            distance_m=found.site.distance_m,
            directivity=directivity,
        )
        for facility in ("open-site", "anechoic-room")
    )
    ground_plane = result.assessment.worst.ground_plane[rows]
    levels = {
        name: np.where(ground_plane, level, in_free_space[name])
        for name, level in over_ground.items()
    }
    table = columns(
        ("Frequency", found.scan.shown_apart_hz(frequency), "Hz"),
        ("Expected directivity", directivity, ".2f"),
        *((name.replace("-", " ").capitalize(), level, ".1f") for name, level in levels.items()),
        caption=(
            "The power in dBm that an EUT at the limit would give in each facility, with a 0 dBi "
            "antenna; in a reverberation chamber, its total radiated power (after P. Wilson)."
        ),
    )
    return Section("The limit in other facilities", [table])


def _method(found: SiteField) -> Table:
    site, scan, e0 = found.site, found.scan, found.bench.cell.e0_size(found.frequency_hz)
    low, high = site.antenna_heights_m
    span = "–".join(dict.fromkeys(f"{value:.4g}" for value in (e0.min(), e0.max())))
    detectors = ", ".join(DETECTORS[i] for i in np.unique(scan.detector))
    transitions = found.bench.cell.transitions
    count, first, last = len(scan.shown_hz), hertz(scan.shown_hz[0]), hertz(scan.shown_hz[-1])
    by_analyser = scan.readings.phase_deg is None
    return facts(
        {
            "Scheme": f"{found.scheme.name}, {len(found.scheme)} positions, "
            + ("levels only" if by_analyser else "with phase"),
            "Frequencies": f"{count:,} from {first} to {last}" if count > 1 else first,
            "RBW": ", ".join(hertz(rbw) for rbw in np.unique(scan.rbw_hz) if rbw),
            "Detector": detectors if by_analyser or found.sequence.rides else "",
            "e0": f"{span} √Ω/m, {found.bench.cell.e0_source}",
            "Cell's mismatch": f"corrected by {transitions.name}" if transitions else "",
            "Cell's fields": solved_fields_note(scan, found.bench.cell, found.scheme) or "",
            "Site": f"{site.distance_m:g} m, EUT at {site.eut_height_m:g} m, antenna "
            f"{low:g}–{high:g} m",
            "Drift of position 1": "" if found.drift_db is None else f"{found.drift_db:+.2f} dB",
        }
    )
