"""Stores the generator's level for a field, so that an immunity test can do without a gauge.

As in IEC 61000-4-3, the empty cell is levelled at 1.8 times the test's field, and checked there
for saturation.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from labtem.actions.cell_modes import cutoff_scope, resonance_checks
from labtem.actions.envelope import Envelope
from labtem.actions.field_checks import field_checks, unchecked
from labtem.actions.field_rules import LEAST_DROP_DB, SATURATION_FIELD_RATIO
from labtem.actions.gauges.base import Gauge
from labtem.actions.gauges.far_port import CHANNEL
from labtem.actions.gauges.replay import set_up_of
from labtem.actions.saturation import Drop, Saturation, drops, saturation_check
from labtem.actions.source_steps import at_source
from labtem.actions.transmitter import Transmitter, transmit_of
from labtem.analysis.curve import Curve
from labtem.analysis.uncertainty import expanded_uncertainty
from labtem.analysis.verdict import Check, CheckOutcome, Judgement
from labtem.config.fields import FieldStrength
from labtem.config.sequence import SpotSequence
from labtem.errors import InputError
from labtem.formats.field_calibration import FILE_NAME, FieldCalibration
from labtem.formats.text import printable
from labtem.procedures.base import Procedure
from labtem.procedures.result import REPORT_ONLY, Columns, Result
from labtem.report.budget import budget_table
from labtem.report.model import Plot, Section
from labtem.report.plots import RED, curve, frequency_axis
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Run
from labtem.units import Array, to_db, where

_EMPTY = "Switch the EUT off, and take it out of the {}."
_MOST_OFF_DB = 1.0


class FieldCalibrationSequence(SpotSequence):
    field: FieldStrength  # the carrier's, in the strongest test that it is to serve


@dataclass(frozen=True, kw_only=True, eq=False)
class FieldCalibrationResult(Result):
    frequency_hz: Array
    field_v_m: Array
    generator_dbm: Array
    drop_db: Array
    """The fall in power for 5.1 dB less at the generator."""
    levelled_by: str
    field_basis: str
    field_uncertainty_db: float
    gauge: Gauge = field(metadata=REPORT_ONLY)
    stored: FieldCalibration = field(metadata=REPORT_ONLY)

    def calibrations(self) -> dict[str, Columns]:
        return {FILE_NAME: self.stored.columns()}


class CalibrateField(Procedure[FieldCalibrationSequence, FieldCalibrationResult]):
    title = "Field calibration"
    model = FieldCalibrationSequence
    needs_a_cell = False
    simulated_bench = "benches/desk-transmit.toml"
    simulated_world = "worlds/desk-transmit.toml"

    @property
    def _top_v_m(self) -> float:
        return SATURATION_FIELD_RATIO * self.sequence.field

    def plan(self, preflight: Preflight) -> list[Step]:
        steps, by = [], transmit_of(self.bench).level_by
        for frequency_hz in self.sequence.listed_hz.tolist():
            transmitter = Transmitter(self.bench, frequency_hz, by)
            if not transmitter.gauge.roles:
                raise InputError(
                    "a calibration must read the field or the power; set transmit.level_by to "
                    '"probe", "analyser" or "meters"'
                )
            check = Saturation(transmitter, transmitter.factor.power_for(self._top_v_m))
            setup = {"eut": _EMPTY.format(self.bench.field_space)}
            step = Step(check.key, check.checked(preflight), setup=setup)
            steps.append(at_source(step, self.bench, "probe" if by == "probe" else None))
        return steps

    def channels(self) -> list[str]:
        return [CHANNEL]

    def sets_field_by_e0(self) -> bool:
        return not (self.bench.transmit and self.bench.transmit.level_by == "probe")

    def analyse(self, run: Run) -> FieldCalibrationResult:
        every = drops(run, self.bench)
        counting = [drop for drop in every if not drop.reading.superseded]
        counting.sort(key=lambda drop: drop.frequency_hz)
        transmitters = [Transmitter.of(drop.reading, self.bench) for drop in counting]
        gauge = transmitters[0].gauge
        frequency_hz = np.array([drop.frequency_hz for drop in counting])
        values = np.array(
            [
                (
                    drop.field_v_m,
                    drop.generator_dbm,
                    drop.drop_db,
                    expanded_uncertainty(one.gauge.budget()),
                )
                for drop, one in zip(counting, transmitters, strict=True)
            ]
        )
        stored = FieldCalibration(
            Curve(FILE_NAME, frequency_hz, values.round(4)),
            gauge.name,
            run.record.day.isoformat(),
            self.bench.name,
            set_up_of(self.bench),
            printable(run.identities["generator"]),
        )
        uncertainty_db = float(values[:, 3].max())
        scope = [
            f"The field was {gauge.source}. It is uncertain by ±{uncertainty_db:.1f} dB (k = 2)."
        ]
        if "reflection" in unchecked(transmitters, Envelope()):
            scope.append("Not checked, since nothing read it: the reflection.")
        claim = (
            f"{FILE_NAME} serves tests of up to {self.sequence.field:g} V/m with 80 % AM, at "
            f"{where(frequency_hz, frequency_hz > 0)}."
        )
        scope += cutoff_scope(frequency_hz, self.bench.cell)
        return FieldCalibrationResult(
            frequency_hz=frequency_hz,
            field_v_m=values[:, 0],
            generator_dbm=values[:, 1],
            drop_db=values[:, 2],
            levelled_by=gauge.name,
            field_basis=gauge.basis,
            field_uncertainty_db=uncertainty_db,
            gauge=gauge,
            stored=stored,
            warnings=tuple(self.bench.cell.warnings(frequency_hz)),
            judgement=Judgement(self._checks(every, counting), claim, scope=scope),
        )

    def _checks(self, every: list[Drop], counting: list[Drop]) -> list[Check]:
        listed_hz = self.sequence.listed_hz
        saturation = saturation_check(every, listed_hz.tolist())
        if any(drop.drop_db < LEAST_DROP_DB for drop in every):  # here the bench is under test
            saturation = replace(saturation, outcome=CheckOutcome.FAILED)
        fields_v_m = np.array([drop.field_v_m for drop in counting])
        detail = (
            f"The field was {fields_v_m.min():.2f} to {fields_v_m.max():.2f} V/m, for "
            f"{self._top_v_m:.3g} V/m."
        )
        reached = np.all(abs(to_db(fields_v_m / self._top_v_m)) <= _MOST_OFF_DB)
        return [
            saturation,
            Check.passed("field", detail) if reached else Check.not_made("field", detail),
            *field_checks([drop.reading for drop in counting], self.bench),
            *resonance_checks(listed_hz, self.bench),
        ]

    def method_name(self) -> str:
        return "The generator's level for a field, with the saturation check of IEC 61000-4-20"

    def sections(self, result: FieldCalibrationResult) -> list[Section]:
        def draw(figure: Any) -> None:
            level, drop = figure.subplots(2, sharex=True)
            curve(level, result.frequency_hz / 1e6, result.generator_dbm, "Generator")
            curve(drop, result.frequency_hz / 1e6, result.drop_db, "Fall")
            drop.axhline(LEAST_DROP_DB, color=RED, linestyle="--", linewidth=0.8)
            level.set_ylabel("Generator (dBm)")
            drop.set_ylabel("Fall in power (dB)")
            frequency_axis(drop, result.frequency_hz)

        caption = (
            f"The generator's level for {self._top_v_m:.3g} V/m, and the fall in power for 5.1 dB "
            "less, with its dashed lower limit."
        )
        return [
            Section("Calibration", [Plot(caption, draw, (8, 4))]),
            Section("How well the field is known", [budget_table(result.gauge.budget())]),
        ]
