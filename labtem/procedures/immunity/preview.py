"""The exposure that is going on, and the field and the upsets so far."""

from dataclasses import replace

import numpy as np

from labtem.config.bench import Bench
from labtem.procedures.immunity.analyse import achieved
from labtem.procedures.immunity.coverage import power_name
from labtem.procedures.immunity.record import EXPOSURE, LATER_UPSET, Dwell
from labtem.procedures.immunity.sequence import OVER_RANGE, WRONG_LINE, ImmunitySequence, Monitor
from labtem.procedures.immunity.source import transmitter_at
from labtem.runner.preview import Curve, Listing, Preview, Previewer, Row
from labtem.store.reading import Key, Reading
from labtem.units import hertz, to_watts

_MOST_ROWS = 6
_NONE = "–"


class ImmunityPreviewer(Previewer):
    def __init__(self, sequence: ImmunitySequence, bench: Bench) -> None:
        self._sequence, self._bench = sequence, bench
        self._withstood: dict[Key, tuple[float, float]] = {}  # the frequency and the field
        self._upsets: dict[Key, tuple[float, float]] = {}
        self._latest: Dwell | None = None
        self._monitor = _NONE

    def add(self, reading: Reading) -> None:
        dwell, key = Dwell(reading), reading.key._replace(stage=EXPOSURE)
        if "frequency_hz" not in reading.arrays or reading.key.stage not in (EXPOSURE, LATER_UPSET):
            return
        if reading.key.stage == EXPOSURE:
            self._latest = dwell
        if (monitor := self._sequence.monitor) and "monitor" in reading.arrays:
            self._monitor = _shown(monitor, float(reading.arrays["monitor"][-1]))
        if dwell.upset:  # one that was marked late has the field of its exposure
            self._upsets[key] = self._withstood.get(key) or self._point(dwell)
            self._withstood.pop(key, None)
        elif not reading.superseded:
            self._withstood[key] = self._point(dwell)

    def withdraw(self, key: Key) -> None:
        self._withstood.pop(key, None)

    def _point(self, dwell: Dwell) -> tuple[float, float]:
        return dwell.frequency_hz, achieved(dwell, self._sequence, self._bench).field_v_m

    def preview(self) -> Preview:
        span_hz, target_v_m = self._sequence.span_hz, self._sequence.carrier_v_m
        withstood = np.array(sorted(self._withstood.values())).reshape(-1, 2)
        upsets = np.array(sorted(self._upsets.values())).reshape(-1, 2)
        curves = (
            Curve("Target", "background", np.full(2, target_v_m), np.array(span_hz)),
            Curve("Withstood", "points", withstood[:, 1], withstood[:, 0]),
            Curve("Upset", "faults", upsets[:, 1], upsets[:, 0]),
        )
        preview = Preview("Field of the carrier (V/m)", span_hz, curves=curves, from_zero=True)
        return replace(preview, listing=self._listing(), figures=self._figures())

    def _listing(self) -> Listing:
        """The lowest field that upset each of the latest steps."""
        lowest_v_m: dict[tuple[float, int], float] = {}
        for key, (frequency_hz, field_v_m) in self._upsets.items():
            step = frequency_hz, key.position
            lowest_v_m[step] = min(field_v_m, lowest_v_m.get(step, np.inf))
        rows = [
            Row((_hertz(frequency_hz), f"position {position}", f"{field_v_m:.3g} V/m"), "bad")
            for (frequency_hz, position), field_v_m in lowest_v_m.items()
        ]
        title = f"Steps that were upset: {len(rows)}"
        return Listing(title, tuple(rows[-_MOST_ROWS:]))

    def _figures(self) -> tuple[tuple[str, str], ...]:
        frequency = field = power = _NONE
        if dwell := self._latest:
            frequency = _hertz(dwell.frequency_hz)
        if dwell and dwell.levelled:
            last = achieved(dwell, self._sequence, self._bench)
            field, power = f"{last.field_v_m:.3g} V/m", f"{to_watts(last.forward_dbm):.3g} W"
        gauge = transmitter_at(self._sequence.listed_hz[0], self._sequence, self._bench).gauge
        figures = (
            ("Frequency", frequency),
            ("Field" if gauge.roles else "Calculated field", field),
            (power_name(gauge.name), power),
        )
        if monitor := self._sequence.monitor:
            window = "" if monitor.min is None else f" ({monitor.min:g} to {monitor.max:g})"
            return (*figures, (f"Monitor{window}", self._monitor))
        return figures


def _shown(monitor: Monitor, value: float) -> str:
    if monitor.is_heartbeat:
        return (
            "wrong line" if value == WRONG_LINE else "beats" if monitor.accepts(value) else "silent"
        )
    if monitor.is_yes_or_no:
        return str(bool(value))
    if not abs(value) < OVER_RANGE:
        return "over range"
    return f"{float(f'{value:.4g}'):g} {monitor.unit}".rstrip()


def _hertz(frequency_hz: float) -> str:
    return hertz(float(f"{frequency_hz:.5g}"))
