"""From port readings to the emission result and its verdict, for live runs and files alike."""

from functools import cached_property
from typing import Any

import numpy as np

from labtem.analysis import limits
from labtem.analysis.diagnosis import diagnose
from labtem.analysis.emission import RESIDUAL_WARNING, Emission, analyse_emission
from labtem.analysis.readings import Readings, Stage
from labtem.analysis.schemes import HYBRID
from labtem.analysis.uncertainty import Contribution, expanded_uncertainty, scheme_errors_db
from labtem.analysis.verdict import Verdict
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.procedures.untyped import UntypedResult
from labtem.units import Array, hertz, to_db, wavenumber, where

_FIELDS = {
    ("standard", True): (
        "standard_oats_field_dbuv_m",
        "the standard's formula, over a ground plane",
    ),
    ("standard", False): (
        "standard_free_space_field_dbuv_m",
        "the standard's formula, in free space",
    ),
    ("moments", True): ("oats_field_dbuv_m", "the dipole moments, over a ground plane"),
    ("moments", False): ("peak_field_dbuv_m", "the dipole pattern, in free space"),
}
_SKIRT_RBWS = 1.5
_DRIFT_WARNING_DB = 1.0
_DIPOLE_MODEL_DB = 0.1  # against NEC-2 on the wire cases


def check_field_choice(sequence: EmissionSequence, moments: bool, pattern: bool) -> None:
    wanted = sequence.limit and sequence.limit.field == "moments"
    if wanted and not (moments or (pattern and not sequence.site.ground_plane)):
        raise InputError(
            "a verdict from the moments needs tem-6 or gtem-12 with phase (in free space, gtem-24 "
            'will do); or judge by the "standard" field'
        )


class Assessment:
    """`stages` has "scan", and may have "ambient", "final" and "repeat"."""

    def __init__(self, stages: dict[str, Stage], sequence: EmissionSequence, bench: Bench) -> None:
        if "scan" not in stages:
            raise InputError("no frequency has been read in every position")
        self.stages, self.sequence, self.bench = stages, sequence, bench
        self.scheme, self.site, self.scan = sequence.the_scheme, sequence.the_site, stages["scan"]
        self.frequency_hz = self.scan.readings.frequency_hz
        self.emission = self._analyse(self.scan.readings)
        self.limit = sequence.limit.limit if sequence.limit else None
        self._basis = sequence.limit.field if sequence.limit else "standard"
        self.field_key, self.field_basis = _FIELDS[self._basis, sequence.site.ground_plane]
        found = self.emission
        check_field_choice(
            sequence, found.phase_deg is not None, found.peak_field_dbuv_m is not None
        )
        self.scan_dbuv_m: Array = getattr(self.emission, self.field_key)

    def _analyse(self, readings: Readings, matched: bool = False) -> Emission:
        cell = self.bench.cell
        return analyse_emission(
            readings if matched else self._matched(readings),
            self.scheme,
            cell.e0_vector,
            site=self.site,
            e0_scale=cell.e0_scale(readings.frequency_hz),
            eut_radius_m=self.sequence.eut.radius_m if self.sequence.site.large_eut else None,
        )

    def _matched(self, readings: Readings) -> Readings:
        """The readings that the cell would give if its transitions were matched."""
        frequency = readings.frequency_hz
        if not (transitions := self.bench.cell.transitions_at(frequency)):
            return readings
        if len(readings.channels) == 2 and readings.phase_known.all():
            total, difference = np.moveaxis(readings.hybrid_waves(), 2, 0)
            a, b = transitions.correct((total + difference) / 2, (total - difference) / 2)
            return Readings.from_waves(frequency, np.stack([a + b, a - b], axis=2), HYBRID)
        if readings.channels != HYBRID or not transitions.alike.all():
            raise InputError(
                "correcting the transitions needs both ports, and for unlike ones their phases too"
            )
        factor = (1 - np.outer(transitions.reflection_a, [1, -1])) / transitions.transmission_a[
            :, None
        ]
        return Readings(frequency, readings.level_dbm + to_db(factor)[:, None], None, HYBRID)

    def _on_scan_grid(self, name: str) -> Stage | None:
        stage = self.stages.get(name)
        if stage and not np.array_equal(stage.readings.frequency_hz, self.frequency_hz):
            raise InputError(f"the {name} readings must have the same frequencies as the scan")
        return stage

    @cached_property
    def noise_dbuv_m(self) -> Array | None:
        """The field that the ambient scan would stand for, if it were read in every position."""
        if not (ambient := self._on_scan_grid("ambient")):
            return None
        # Attenuation added after an overload raised the floor of those readings.
        raised = np.maximum(np.subtract(self.scan.attenuation_db, ambient.attenuation_db), 0)
        level = np.repeat(ambient.readings.level_dbm, len(self.scheme), 1) + np.reshape(
            raised, (-1, 1, 1)
        )
        noise = self._analyse(
            Readings(self.frequency_hz, level, None, ambient.readings.channels), True
        )
        field: Array = getattr(noise, _FIELDS["standard", self.sequence.site.ground_plane][0])
        return field

    @cached_property
    def _limit(self) -> tuple[Array, Array]:
        assert self.limit
        return self.limit.at(self.frequency_hz, self.site.distance_m)

    def suspects(self) -> list[tuple[float, float, int]]:
        """The frequency, RBW and limit's detector of each peak that needs a final reading."""
        assert self.sequence.final
        level, detector = self._limit
        excess = self.scan_dbuv_m - level
        worth = excess > -self.sequence.final.margin
        if (noise := self.noise_dbuv_m) is not None:
            worth &= (self.scan_dbuv_m > noise + 3) | ((excess > 0) & (noise < level))
        apart = _SKIRT_RBWS * self.scan.rbw_hz
        found = limits.highest_peaks(
            self.frequency_hz, np.where(worth, excess, np.nan), apart, self.sequence.final.peaks
        )
        return [
            (float(self.frequency_hz[i]), float(self.scan.rbw_hz[i]), int(detector[i]))
            for i in sorted(found)
        ]

    @cached_property
    def judged(self) -> tuple[Array, Array, Array]:
        """The field, its detector and any overload, with final readings in place of their peaks."""
        field, detector = self.scan_dbuv_m.copy(), self.scan.detector.copy()
        overloaded = self.scan.overloaded.copy()
        if final := self.stages.get("final"):
            found = getattr(self._analyse(final.readings), self.field_key)
            centres = [abs(self.frequency_hz - f).argmin() for f in final.readings.frequency_hz]
            for row in np.argsort(-self.scan_dbuv_m[centres]):
                centre = centres[row]
                near = limits.nearby(
                    self.frequency_hz, self.frequency_hz[centre], _SKIRT_RBWS * final.rbw_hz[row]
                )
                skirt = near.start + np.flatnonzero(
                    self.scan_dbuv_m[near] <= self.scan_dbuv_m[centre]
                )
                field[skirt], detector[skirt] = (
                    np.minimum(field[skirt], found[row] - 0.01),
                    final.detector[row],
                )
                overloaded[skirt] |= final.overloaded[row]
            field[centres] = found
        return field, detector, overloaded

    @cached_property
    def peaks(self) -> Array:
        """Indices of the worst margins, or with no limit the highest fields, worst first."""
        height = self.judged[0] - (self._limit[0] if self.limit else 0)
        if np.isnan(height).all():
            height = self.emission.radiated_power_dbm
        apart = np.maximum(3 * self.scan.rbw_hz, 0.005 * self.frequency_hz) * (len(height) > 50)
        return limits.highest_peaks(self.frequency_hz, height, apart, 12)

    @cached_property
    def drift_db(self) -> float | None:
        """The largest change of position 1 from start to end, at its strong peaks."""
        if not (repeat := self._on_scan_grid("repeat")):
            return None
        before, after = (s.readings.level_dbm[:, 0].max(axis=1) for s in (self.scan, repeat))
        strong = np.maximum(before, after)
        ambient = self.stages.get("ambient")
        least = ambient.readings.level_dbm[:, 0].max(axis=1) + 15 if ambient else strong.max() - 20
        found = limits.highest_peaks(
            self.frequency_hz, np.where(strong > least, strong, np.nan), 3 * self.scan.rbw_hz, 20
        )
        change = (after - before)[found]
        return float(change[abs(change).argmax()]) if len(found) else None

    @cached_property
    def budget(self) -> list[Contribution]:
        """The bench's budget and the scheme's own error, whose bias counts in its RMS."""
        own = Contribution("Dipole model", _DIPOLE_MODEL_DB, "normal")
        if self._basis == "standard":
            errors = scheme_errors_db(
                self.scheme,
                self.bench.cell.e0_vector,
                self.frequency_hz,
                self.site,
                self.sequence.site.ground_plane,
            )
            low, high = np.percentile(errors, [2.5, 97.5])
            name = (
                f"The scheme with the standard's formula (95 % of errors: {low:+.1f} to "
                f"{high:+.1f} dB)"
            )
            own = Contribution(name, 2 * float(np.sqrt(np.mean(errors**2))), "normal")
        return [*(line.contribution() for line in self.bench.uncertainty), own]

    def result(self, live: bool) -> UntypedResult:
        """In a `live` run a misplaced EUT or an overload is inconclusive even with no limit."""
        shown = (
            name for name in vars(self.emission) if name not in ("warnings", "site", "_coherence")
        )
        data: dict[str, Any] = {name: getattr(self.emission, name) for name in shown}
        diagnosis = diagnose(self.scan.readings, self.scheme, self.bench.cell.e0_vector)
        result = UntypedResult(
            "emission", data, warnings=[*diagnosis.warnings, *self._warnings()], detail=self
        )
        if diagnosis.misplaced:
            data["misplaced_positions"] = diagnosis.misplaced
        if diagnosis.offset_m:
            data["offset_m"] = diagnosis.offset_m
        if self.drift_db is not None:
            data["drift_db"] = self.drift_db
        field, _, overloaded = self.judged
        doubts = {"The receiver was overloaded": overloaded}
        doubts["A position was misplaced, which spoils the result"] = np.full(
            len(field), bool(diagnosis.misplaced)
        )
        if self.limit:
            self._judge(result, doubts)
        else:
            found = [
                f"{why} at {where(self.frequency_hz, at)}."
                for why, at in doubts.items()
                if at.any()
            ]
            if live and found:
                result.verdict, result.reasons = Verdict.INCONCLUSIVE, found
            else:
                result.warnings += found[: int(overloaded.any())]
        return result

    def _judge(self, result: UntypedResult, doubts: dict[str, Array]) -> None:
        assert self.limit
        (field, detector, _), (level, wanted) = self.judged, self._limit
        doubts["The detector can read under the limit's own"] = (detector < wanted) & ~(
            field > level
        )
        if self._basis == "moments" and self.emission.fit_residual is not None:
            # Frequencies far under the limit are mostly noise, which fits nothing.
            near = np.fmax(field, self.emission.standard_oats_field_dbuv_m) > level - 10
            doubts["The moments do not fit the readings"] = near & (
                self.emission.fit_residual > RESIDUAL_WARNING
            )
        stricter = detector > wanted
        judgement = limits.judge(
            self.frequency_hz,
            field,
            level,
            noise_dbuv_m=self.noise_dbuv_m,
            unreliable=doubts,
            upper_bound=stricter & (detector == self.scan.detector)
            if "final" in self.stages
            else None,
        )
        uncertainty = expanded_uncertainty(self.budget)
        result.verdict, result.reasons = judgement.verdict, list(judgement.reasons)
        result.values |= {
            "field_dbuv_m": field, "limit_dbuv_m": level, "margin_db": judgement.margin_db,
            "noise_field_dbuv_m": self.noise_dbuv_m, "limit": self.limit.name,
            "verdict_field": self.field_key, "distance_m": self.site.distance_m,
            "expanded_uncertainty_db": uncertainty,
        }  # fmt: skip
        failed_by_prescan = judgement.verdict is Verdict.FAIL and "final" not in self.stages
        result.warnings += self._verdict_warnings(
            float(np.fmin.reduce(judgement.margin_db)),
            uncertainty,
            may_read_high=failed_by_prescan and bool((stricter & (field > level)).any()),
        )

    def _verdict_warnings(
        self, margin_db: float, uncertainty_db: float, may_read_high: bool
    ) -> list[str]:
        assert self.limit
        notes = []
        if abs(margin_db) < uncertainty_db:
            notes.append(f"The worst margin is within the uncertainty of ±{uncertainty_db:.1f} dB.")
        if not self.bench.uncertainty:
            notes.append(
                "The bench gives no uncertainty budget, so only the scheme's own error is counted."
            )
        if self.noise_dbuv_m is None and not self.sequence.phase:
            notes.append("There is no ambient scan, so noise cannot be told from emissions.")
        if not self.limit.is_listed_at(self.site.distance_m):
            notes.append(f"The limit is scaled as 1/r from {self.limit.distance_m:g} m.")
        if may_read_high:
            notes.append(
                "Readings over the limit are by a detector that can read higher than the "
                "limit's own."
            )
        limited = self.frequency_hz[~np.isnan(self._limit[0])]
        low = min(s.start_hz for s in self.limit.segments)
        high = min(max(s.stop_hz for s in self.limit.segments), 1e9)
        if len(limited) < 100 or limited[0] > low * 1.01 or limited[-1] < high * 0.99:
            notes.append(
                f"The verdict covers only what was measured, not all of {hertz(low)} to "
                f"{hertz(high)}."
            )
        return notes

    def _warnings(self) -> list[str]:
        eut, cell, frequency = self.sequence.eut, self.bench.cell, self.frequency_hz
        notes = [*self.emission.warnings, *cell.warnings(frequency)]
        if eut.radius_m and (large := wavenumber(frequency) * eut.radius_m > 1).any():
            notes.append(
                f"The EUT is electrically large (ka > 1) at {where(frequency, large)}, where six "
                "dipoles may not describe it."
            )
        if eut.size and (height := cell.height_under_septum_m) and max(eut.size) > height / 3:
            notes.append(
                f"The EUT ({max(eut.size):g} m) fills over a third of the {height:g} m under the "
                "septum, so it changes the cell's field."
            )
        if self.drift_db is not None and abs(self.drift_db) > _DRIFT_WARNING_DB:
            notes.append(f"Position 1 drifted by {self.drift_db:+.1f} dB during the run.")
        return notes
