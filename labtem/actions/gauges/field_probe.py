"""A field probe beside the EUT."""

import numpy as np

from labtem.actions.envelope import Envelope
from labtem.actions.field_factor import in_db
from labtem.actions.field_rules import Metered
from labtem.actions.gauges.base import MEASURED_FIELD, Gauge, Raw
from labtem.analysis.uncertainty import Contribution
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight
from labtem.units import Array, from_db

_GAIN_TOLERANCE_DB = 4.0  # for the errors of e0 and the probe, and the EUT's own effect
_SETTLING_S = 0.5
_FIRST_OVER_FLOOR_DB = 6.0
_LEAST_OVER_FLOOR = 3.0  # the loop's first step is at least 6 dB down


class FieldProbe(Gauge):
    """Its diodes misread a modulated field, so it is read only with the carrier.

    The length of the field's vector is turned into a power by e0, and back by the same e0.
    """

    name, basis = "probe", MEASURED_FIELD
    source = "measured by the probe"
    array_names = ("probe_x_v_m", "probe_y_v_m", "probe_z_v_m")
    roles = ("probe",)

    @property
    def _scale(self) -> Array:
        factors = self.given.probe_factors
        return from_db(factors.at(np.array([self.frequency_hz]))[:, 0] if factors else np.zeros(3))

    @property
    def least_first_step_dbm(self) -> float:
        return self.factor.power_for(self.given.probe_floor) + _FIRST_OVER_FLOOR_DB

    def too_weak(self, forward_dbm: float) -> str | None:
        field_v_m = self.factor.field_v_m(forward_dbm)
        least_v_m = _LEAST_OVER_FLOOR * self.given.probe_floor
        if round(field_v_m, 6) >= least_v_m:
            return None
        return (
            f"{field_v_m:.2g} V/m is too weak to level by the probe, which needs "
            f"{_LEAST_OVER_FLOOR:g} times transmit.probe_floor, {least_v_m:.2g} V/m"
        )

    def check(self, preflight: Preflight, target_dbm: float, envelope: Envelope) -> None:
        if factors := self.given.probe_factors:
            factors.at(np.array([self.frequency_hz]))  # refuses a table that ends too soon

    def read(self, live: LiveBench) -> dict[str, float]:
        if set_frequency := getattr(live["probe"], "set_frequency", None):
            set_frequency(self.frequency_hz)
        live.wait(_SETTLING_S)
        return dict(zip(self.array_names, live["probe"].field_v_m(), strict=True))

    def metered(self, generator_dbm: float, raw: Raw, is_first: bool = False) -> Metered:
        axes_v_m = self._scale * [raw[name] for name in self.array_names]
        power_dbm = self.factor.power_for(float(np.linalg.norm(axes_v_m)))
        return Metered(
            generator_dbm,
            power_dbm,
            power_dbm,
            instrument="probe",
            feed_db=self.feed_db,
            tolerance_db=_GAIN_TOLERANCE_DB,
        )

    def budget(self) -> list[Contribution]:
        uniformity = Contribution("Field uniformity", self.given.uncertainty.uniformity)
        return [Contribution("Probe", self.given.accuracy.probe), in_db(uniformity)]
