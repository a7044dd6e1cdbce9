"""From readings at the port to the highest level in each band, and the verdict."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from labtem.analysis.coverage import Coverage, Ranges, measured_ranges
from labtem.analysis.harmonics.families import families_of
from labtem.analysis.readings import Stage
from labtem.analysis.spectrum import Spectrum
from labtem.analysis.uncertainty import expanded_uncertainty
from labtem.config.bench import Bench
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.cautions import of_readings
from labtem.procedures.emission.doubts import doubts_along
from labtem.procedures.emission.port.levels import PortLevels
from labtem.procedures.emission.port.sequence import PortSequence
from labtem.procedures.emission.spectrum import spectrum_of
from labtem.procedures.emission.verdict import against_limit, coverage_of, unasked
from labtem.procedures.result import GROUP, REPORT_ONLY, Columns, Result
from labtem.units import DBUV_AT_0_DBM, Array


@dataclass(frozen=True)
class BandLevel:
    """The EUT's highest level in a band, as the scan read it. The orientation counts from 1."""

    start_hz: float
    stop_hz: float
    frequency_hz: float
    level_dbuv: float
    orientation: int
    at_noise_floor: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class PortComparison:
    limit: str
    """The limit's title."""
    limit_dbuv: Array
    """NaN where the limit has no value."""
    margin_db: Array
    """The limit less the level. NaN at an ambient."""
    finals: list[dict[str, Any]]
    coverage: Coverage = field(metadata=GROUP)
    accepted_ambients_hz: Ranges


@dataclass(frozen=True, kw_only=True, eq=False)
class PortResult(Result):
    """Levels are across 50 Ω at the cell's port, after the path's corrections."""

    frequency_hz: Array
    level_dbuv: Array
    """The highest of the orientations, with final readings in place of their peaks."""
    orientation_dbuv: Array
    """(frequencies, orientations), as the scan read them."""
    noise_dbuv: Array | None
    """From the ambient scan, if there is one."""
    bands: list[dict[str, Any]]
    """With the fields of `BandLevel`."""
    ambients_hz: list[float]
    harmonic_families: list[dict[str, Any]]
    expanded_uncertainty_db: float | None
    """Of the bench's budget, at k = 2."""
    comparison: PortComparison | None = field(metadata=GROUP)
    assessment: Assessment[PortLevels] = field(metadata=REPORT_ONLY)

    def table(self) -> Columns:
        columns = super().table()
        each = enumerate(columns.pop("orientation_dbuv").T, 1)
        return columns | {f"orientation_{number}_dbuv": level for number, level in each}


def analyse(
    stages: dict[str, Stage], sequence: PortSequence, bench: Bench, *, live: bool, notes: list[str]
) -> PortResult:
    found = PortLevels(stages, sequence, bench)
    assessment = Assessment(found)
    spectrum = port_spectrum(assessment)
    judgement = unasked(assessment) if live else None
    if sequence.limit:
        lines = [(along, doubts_along(assessment, along)) for along in assessment.alongs]
        judgement = against_limit(assessment, lines, found).with_checks([], sequence.blind_spots)
    budget = [line.contribution() for line in bench.uncertainty]
    uncertainty_db = expanded_uncertainty(budget) if budget else None
    warnings = bench.cell.band_warnings(found.frequency_hz, found.scan.shown_hz)
    return PortResult(
        frequency_hz=found.frequency_hz,
        level_dbuv=assessment.worst.field_dbuv_m,
        orientation_dbuv=found.scan.readings.level_dbm.max(axis=2) + DBUV_AT_0_DBM,
        noise_dbuv=found.noise_dbuv_m,
        bands=[asdict(band) for band in _bands(assessment, spectrum)],
        ambients_hz=found.ambients_hz,
        harmonic_families=[asdict(family) for family in families_of(spectrum)],
        expanded_uncertainty_db=uncertainty_db,
        comparison=_compare(assessment),
        assessment=assessment,
        judgement=judgement,
        warnings=(*warnings, *of_readings(assessment, judgement, uncertainty_db), *notes),
    )


def port_spectrum(
    assessment: Assessment[PortLevels], conditions: dict[str, str] | None = None
) -> Spectrum:
    return replace(spectrum_of(assessment, conditions), unit="dBµV")


def _compare(assessment: Assessment[PortLevels]) -> PortComparison | None:
    if not (choice := assessment.found.sequence.limit):
        return None
    names = {
        "field_dbuv_m": "level_dbuv",
        "prescan_dbuv_m": "prescan_dbuv",
        "limit_dbuv_m": "limit_dbuv",
    }
    return PortComparison(
        limit=choice.limit.name,
        limit_dbuv=assessment.worst.limit_dbuv_m,
        margin_db=assessment.margin_db,
        finals=[
            {names.get(key, key): value for key, value in asdict(final).items()}
            for final in assessment.finals
        ],
        coverage=coverage_of(assessment),
        accepted_ambients_hz=assessment.ambient_ruling.accepted_hz,
    )


def _band_ranges(assessment: Assessment[PortLevels]) -> Ranges:
    """The sequence's bands; or else the limit's, or all that was read."""
    found, sequence = assessment.found, assessment.found.sequence
    if sequence.bands:
        return [band.range_hz for band in sequence.bands]
    if sequence.limit:
        return sorted({(part.start_hz, part.stop_hz) for part in sequence.limit.limit.segments})
    ranges = measured_ranges(found.frequency_hz, assessment.seen.joined)
    return [(ranges[0][0], ranges[-1][1])]


def _bands(assessment: Assessment[PortLevels], spectrum: Spectrum) -> list[BandLevel]:
    """A band that was only partly read is cut to that part."""
    found, frequency_hz, bands = assessment.found, assessment.found.frequency_hz, []
    own_dbuv = found.of_the_eut(found.scan_dbuv_m)
    in_noise = own_dbuv <= spectrum.floor_db + spectrum.clear_db
    for start_hz, stop_hz in _band_ranges(assessment):
        rows = np.flatnonzero(
            (frequency_hz >= start_hz) & (frequency_hz <= stop_hz) & ~np.isnan(own_dbuv)
        )
        if not len(rows):
            continue
        row = rows[own_dbuv[rows].argmax()]
        bands.append(
            BandLevel(
                start_hz=max(start_hz, float(frequency_hz[0])),
                stop_hz=min(stop_hz, float(frequency_hz[-1])),
                frequency_hz=float(frequency_hz[row]),
                level_dbuv=float(own_dbuv[row]),
                orientation=int(found.scan.readings.level_dbm[row].max(axis=1).argmax()) + 1,
                at_noise_floor=bool(in_noise[row]),
            )
        )
    return bands
