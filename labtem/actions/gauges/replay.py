"""No reading at all: the generator's levels that a field calibration stored."""

from collections.abc import Sequence

import numpy as np

from labtem.actions import field_rules as rules
from labtem.actions.envelope import Envelope
from labtem.actions.field_factor import FieldFactor
from labtem.actions.field_rules import Metered
from labtem.actions.gauges.base import CALCULATED, Gauge, Raw
from labtem.analysis.uncertainty import Contribution
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.formats.field_calibration import FieldCalibration
from labtem.runner.preflight import Preflight
from labtem.units import hertz

_WIDEST_GAP = 0.02  # between two calibrated frequencies; the standard's steps are half that
_SAME_FREQUENCY = 1e-6


def set_up_of(bench: Bench) -> str:
    """All that the bench file says of the way from generator to field, and none of its gauges."""
    assert bench.transmit
    cell, given, generator = bench.cell, bench.transmit, bench.instruments.generator
    amplifier = given.amplifier
    if source := bench.source:
        maker = {source.noun: [source.name, source.serial, source.description]}
    else:
        maker = {"cell": [cell.kind, cell.name, cell.serial, f"with e0 {cell.typical_e0:.3g}"]}
    parts: dict[str, Sequence[str | None]] = {
        **maker,
        "test point": [f"{m:g} m" for _, m in cell.test_point if m],
        "generator": [generator.driver.lower(), generator.serial] if generator else [],
        "amplifier": [
            *([amplifier.name, amplifier.serial] if amplifier else []),
            f"of {given.amplifier_gain:g} dB",
        ],
        "feed": [one.name or "loss" for one in given.feed]
        + [f"{one.constant_db:g} dB" for one in given.feed if not one.file],
    }
    described = {part: " ".join(filter(None, words)) for part, words in parts.items()}
    return " / ".join(f"{part} {words}" for part, words in described.items() if words)


class Replay(Gauge):
    """Between the saturation check's two levels the gain is interpolated, and below them held."""

    name, basis = "calibration", CALCULATED
    source = "only calculated, from a stored calibration; nothing measured it during the test"

    def __init__(
        self, bench: Bench, factor: FieldFactor, frequency_hz: float, stored: FieldCalibration
    ) -> None:
        super().__init__(bench, factor, frequency_hz)
        self.calibration = stored
        values = stored.curve.at(np.array([frequency_hz]))[:, 0].tolist()
        self.top_v_m, top_generator_dbm, self.drop_db, self._uncertainty_db = values
        self._generator_dbm = top_generator_dbm - np.array([rules.SATURATION_STEP_DB, 0])
        # More than the step is only scatter, which a weaker field should not inherit.
        fall_db = min(self.drop_db, rules.SATURATION_STEP_DB)
        self._power_dbm = factor.power_for(self.top_v_m) - np.array([fall_db, 0])
        self._gains_db = self._power_dbm - self._generator_dbm

    def least_generator_dbm(self, target_dbm: float) -> float:
        return target_dbm - float(np.interp(target_dbm, self._power_dbm, self._gains_db))

    def metered(self, generator_dbm: float, raw: Raw, is_first: bool = False) -> Metered:
        gain_db = float(np.interp(generator_dbm, self._generator_dbm, self._gains_db))
        power_dbm = generator_dbm + gain_db
        return Metered(generator_dbm, power_dbm, power_dbm, feed_db=self.feed_db)

    def check(self, preflight: Preflight, target_dbm: float, envelope: Envelope) -> None:
        if cause := self.misfit(target_dbm + envelope.crest_db):
            raise InputError(f"at {hertz(self.frequency_hz)}, {cause}")

    def misfit(self, peak_dbm: float) -> str | None:
        """Why the calibration does not hold for this bench, frequency or level."""
        stored, name = self.calibration, self.calibration.curve.name
        if stored.bench != self.bench.name.removeprefix("'"):
            return f"{name} is of bench '{stored.bench}', not '{self.bench.name}'; calibrate again"
        if stored.set_up != (set_up := set_up_of(self.bench)):
            return f"{name} is of [{stored.set_up}], but the bench has [{set_up}]; calibrate again"
        if gap := self._gap_hz():
            return (
                f"{name} has nothing between {hertz(gap[0])} and {hertz(gap[1])}; calibrate at the "
                f"test's frequencies, or in steps of at most {100 * _WIDEST_GAP:g} %"
            )
        if peak_dbm > self._power_dbm[1] + rules.REACHED_WITHIN_DB + 0.05:
            return (
                f"{name} reaches {self.top_v_m:.3g} V/m, but the test's peak is "
                f"{self.factor.field_v_m(peak_dbm):.3g} V/m; calibrate for a stronger field"
            )
        if cause := rules.saturated(self.drop_db):
            return f"{name} did not pass its saturation check: {cause}"
        return None

    def _gap_hz(self) -> tuple[float, float] | None:
        known_hz = self.calibration.curve.frequency_hz
        if np.isclose(known_hz, self.frequency_hz, rtol=_SAME_FREQUENCY).any():
            return None
        above = int(np.searchsorted(known_hz, self.frequency_hz))
        low_hz, high_hz = known_hz[above - 1 : above + 1].tolist()
        return (low_hz, high_hz) if high_hz / low_hz - 1 > _WIDEST_GAP + 1e-4 else None

    def budget(self) -> list[Contribution]:
        accuracy = self.given.accuracy
        return [
            Contribution(
                f"Calibration by the {self.calibration.levelled_by}", self._uncertainty_db, "normal"
            ),
            Contribution("Drift since then", accuracy.drift),
            Contribution("Mismatch, with the EUT in place", accuracy.mismatch, "u-shaped"),
        ]
