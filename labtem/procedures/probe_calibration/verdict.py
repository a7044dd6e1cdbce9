"""Can the probe's factors be trusted?"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from labtem.actions.cell_modes import cutoff_scope, resonance_checks
from labtem.actions.field_checks import field_checks
from labtem.actions.probe import field_achieved, frequency_of, sound_replaced, way_out
from labtem.analysis.verdict import Check, Judgement
from labtem.config.bench import Bench
from labtem.procedures.probe_calibration.analyse import ProbeCalibrationResult
from labtem.procedures.probe_calibration.response import ALIGNED, cross_axis_db, factor_db, total_db
from labtem.procedures.probe_calibration.sequence import ProbeCalibrationSequence
from labtem.store.reading import Reading
from labtem.store.run import Run
from labtem.units import Array, hertz

_STAGES = ("factor", "linearity", "isotropy", "repeat")
_ZERO_READING_DB = 200  # only a ratio to a reading of zero is larger


def judge(
    run: Run, found: ProbeCalibrationResult, sequence: ProbeCalibrationSequence, bench: Bench
) -> Judgement:
    probe = _Probe(run, found, sequence, bench)
    checks, scope = [probe.axes(), probe.cross_axis(), probe.repeat()], []

    if any(_asked_v_m(r) != _label_v_m(sequence.field) for r in probe.standing["linearity"]):
        checks.append(probe.linearity())
    elif sequence.asks_for_linearity:
        detail = "Linearity was not measured: linearity_fields needs a field other than `field`."
        checks.append(Check.not_made("linearity", detail))
    else:
        scope.append(f"Linearity was not measured, so the factors hold at {sequence.field:g} V/m.")

    if probe.standing["isotropy"]:
        checks.append(probe.isotropy())
    elif sequence.asks_for_isotropy:
        detail = (
            "Isotropy was asked for, but not measured: give the bench an [axes.rotator], or take "
            "the isotropy keys out of the sequence."
        )
        checks.append(Check.not_made("isotropy", detail))
    else:
        scope.append("Isotropy was not measured, since the bench has no rotator.")

    readings = [reading for stage in _STAGES for reading in probe.standing[stage]]
    asked = [(reading, _asked_v_m(reading)) for reading in readings]
    checks.append(field_achieved(asked, bench, sequence.field_tolerance))
    checks += field_checks(readings, bench)
    checks += resonance_checks(sequence.listed_hz, bench)
    scope += cutoff_scope(sequence.listed_hz, bench.cell)
    if not sequence.above_cutoff and bench.cell.cutoff_hz:
        checks.append(_below_cutoff(sequence.listed_hz[-1], min(bench.cell.cutoff_hz.values())))

    claim = (
        f"The probe is calibrated at {sequence.field:g} V/m and within every tolerance that was "
        f"checked. The first point repeated within {abs(found.repeat_db):.2f} dB."
    )
    return Judgement(checks, claim, scope=scope)


def _asked_v_m(reading: Reading) -> float:
    """A step's label is frequency@field."""
    return float(reading.key.tuning.partition("@")[2])


def _label_v_m(field_v_m: float) -> float:
    return float(f"{field_v_m:g}")


def _below_cutoff(highest_hz: float, cutoff_hz: float) -> Check:
    cutoff = f"the cell's first cutoff, {hertz(round(cutoff_hz, -5))}"
    if highest_hz <= cutoff_hz:
        return Check.passed("cutoff", f"Every frequency is below {cutoff}.")
    return Check.not_made("cutoff", f"{hertz(highest_hz)} is above {cutoff}.")


@dataclass(frozen=True)
class _Tolerance:
    """A signed one limits the value itself; any other, its size."""

    name: str
    key: str
    most_db: float
    signed: bool = False

    def check(self, values: list[tuple[Reading, float]], say: Callable[[Reading], str]) -> Check:
        """By the worst value. `say` names what was measured in a reading."""

        def size_db(value: tuple[Reading, float]) -> float:
            return value[1] if self.signed else abs(value[1])

        numbers = [value for value in values if not math.isnan(value[1])]
        outside = [value for value in numbers if size_db(value) > self.most_db]
        if not outside and (not numbers or len(numbers) < len(values)):
            return Check.not_made(
                self.name, f"The {self.name} check lacks a number; the probe or a meter gave none."
            )
        standing = [value for value in outside if not value[0].superseded]
        reading, worst_db = max(standing or numbers, key=size_db)
        shown = f"{worst_db:+.2f} dB"
        if abs(worst_db) > _ZERO_READING_DB:
            shown = "beyond measure, as an axis reads zero" if outside else "nil"
        detail = f"{say(reading)} is {shown}; {self.key} is {self.most_db:g} dB."
        if not outside:
            return Check.passed(self.name, detail)
        if not standing:
            detail += " " + way_out(reading.id for reading, _ in outside)
        return Check.failed(self.name, detail)


class _Probe:
    """Each check is over the readings that count, and the sound ones that they replaced."""

    def __init__(
        self,
        run: Run,
        found: ProbeCalibrationResult,
        sequence: ProbeCalibrationSequence,
        bench: Bench,
    ) -> None:
        self._sequence, self._bench = sequence, bench
        self._factors_db = np.column_stack(list(found.factors_db.values()))
        self.standing = {stage: list(run.readings(stage)) for stage in _STAGES}
        self._replaced = {stage: sound_replaced(run, stage, bench) for stage in _STAGES}

    def _seen(self, stage: str) -> list[Reading]:
        return [*self.standing[stage], *self._replaced[stage]]

    def _factors_at(self, reading: Reading) -> Array:
        factors_db: Array = self._factors_db[self._sequence.index_of(frequency_of(reading))]
        return factors_db

    def _off_its_factor_db(self, reading: Reading) -> float:
        """How much higher the aligned axis reads than its factor says."""
        certified_db = self._factors_at(reading)[ALIGNED[reading.key.position]]
        return float(certified_db - factor_db(reading, self._bench))

    def axes(self) -> Check:
        return _Tolerance("axes", "max_factor", self._sequence.max_factor).check(
            [(r, factor_db(r, self._bench)) for r in self._seen("factor")],
            lambda r: f"The largest factor, of {_axis_at(r)},",
        )

    def cross_axis(self) -> Check:
        most_db = self._sequence.max_cross_axis
        return _Tolerance("cross-axis", "max_cross_axis", most_db, signed=True).check(
            [(r, cross_axis_db(r)) for r in self._seen("factor")],
            lambda r: f"The largest cross-axis response, with the field along {_axis_at(r)},",
        )

    def repeat(self) -> Check:
        """A factor that was taken twice is a repeat too."""
        repeats = [*self._seen("repeat"), *self._replaced["factor"]]
        return _Tolerance("repeat", "repeat_tolerance", self._sequence.repeat_tolerance).check(
            [(r, self._off_its_factor_db(r)) for r in repeats],
            lambda r: f"The change in a repeat of {_axis_at(r)}",
        )

    def linearity(self) -> Check:
        most_db = self._sequence.linearity_tolerance
        return _Tolerance("linearity", "linearity_tolerance", most_db).check(
            [(r, self._off_its_factor_db(r)) for r in self._seen("linearity")],
            lambda r: f"The largest linearity error, at {_asked_v_m(r):g} V/m,",
        )

    def isotropy(self) -> Check:
        most_db, step_deg = self._sequence.isotropy_tolerance, self._sequence.isotropy_step
        return _Tolerance("isotropy", "isotropy_tolerance", most_db).check(
            [(r, total_db(r, self._factors_at(r), self._bench)) for r in self._seen("isotropy")],
            lambda r: f"The largest isotropy error, at {(r.key.position - 1) * step_deg:g}°,",
        )


def _axis_at(reading: Reading) -> str:
    return f"the {'xyz'[ALIGNED[reading.key.position]]} axis at {hertz(frequency_of(reading))}"
