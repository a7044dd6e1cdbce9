"""The spectrum so far, as a rough field against the limit."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from labtem.analysis.ambients import Ambients
from labtem.analysis.coverage import joined
from labtem.analysis.limits import CLEAR_OF_NOISE_DB, LimitLine, highest_peaks
from labtem.analysis.one_position import field_at_0_dbm
from labtem.analysis.schemes import HYBRID
from labtem.config.bench import Bench
from labtem.procedures.emission.other_sweeps import at_port
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.runner.preview import Curve, Label, Listing, Preview, Previewer, Row
from labtem.store.reading import Key, Reading
from labtem.units import DBUV_AT_0_DBM, Array, hertz, rounded_hz

_PURPOSES = {
    "ambient": "Ambient scan",
    "scan": "Scan",
    "final": "Final readings",
    "repeat": "Closing repeat",
}
_SWEPT = ("ambient", "scan", "repeat")
_MOST_ROWS, _MOST_LABELS = 6, 3
_NEAR_DB = 6.0
_SILENT = "Nothing stands clear of the ambient scan. Is the EUT switched on?"


@dataclass
class _Band:
    """One tuning. `power_mw` is at the port, by stage, position and channel."""

    frequency_hz: Array
    rbw_hz: float
    power_mw: dict[tuple[str, int, str], Array] = field(default_factory=dict)
    at_0_dbm_dbuv_m: Array | None = None

    def ambients(self, level_dbm: Array) -> Ambients:
        count = len(self.frequency_hz)
        rbw_hz, alike = np.full(count, self.rbw_hz), np.full(count - 1, True)
        return Ambients(self.frequency_hz, level_dbm, rbw_hz, alike)

    def mean_dbm(self, stage: str, position: int | None, highest: int) -> Array:
        """Of so many of the highest readings at each frequency, or with 0 of all."""
        # A hybrid's sum and difference hold twice the power of the two ports.
        own = [
            power_mw / (2 if channel in HYBRID else 1)
            for (its_stage, its_position, channel), power_mw in self.power_mw.items()
            if its_stage == stage and position in (None, its_position)
        ]
        if not own:
            return np.full(len(self.frequency_hz), np.nan)
        counted = np.sort(own, axis=0)[-highest:] if 0 < highest < len(own) else own
        level_dbm: Array = 10 * np.log10(np.maximum(np.mean(counted, axis=0), 1e-30))
        return level_dbm


class EmissionPreviewer(Previewer):
    quantity, unit = "Estimated field", "dBµV/m"
    caption = "Estimated by the three-position formula from the scan so far. It decides no verdict."

    def __init__(self, sequence: EmissionSequence, bench: Bench) -> None:
        self._sequence, self._bench = sequence, bench
        self._bands: dict[str, _Band] = {}
        self._latest: Key | None = None
        self._shown: Preview | None = None  # kept while only final readings come
        self._headline_ambients: dict[tuple[str, str], Ambients] = {}

    def purpose(self, stage: str) -> str:
        return _PURPOSES.get(stage) or super().purpose(stage)

    def add(self, reading: Reading) -> None:
        key = reading.key
        if reading.superseded or key.stage not in _SWEPT:
            return
        frequency_hz, level_dbm, _ = at_port(reading, self._bench)
        band = self._bands.get(key.tuning)
        if not band or len(band.frequency_hz) != len(frequency_hz):
            band = self._bands[key.tuning] = _Band(frequency_hz, reading.settings.get("rbw_hz", 0))
        power_mw = (10 ** (level_dbm / 10)).astype(np.float32)
        band.power_mw[key.stage, key.position, key.channel] = power_mw
        self._latest, self._shown = key, None

    def withdraw(self, key: Key) -> None:
        if band := self._bands.get(key.tuning):
            band.power_mw.pop((key.stage, key.position, key.channel), None)
            self._shown = None

    def headline(self, reading: Reading) -> tuple[float, str] | None:
        key = reading.key
        if key.stage not in _SWEPT:
            return None
        frequency_hz, level_dbm, _ = at_port(reading, self._bench)
        band = _Band(frequency_hz, reading.settings.get("rbw_hz", 0))
        name = self._name(key.stage, key.position)
        ambients = self._headline_ambients.get((key.tuning, key.channel))
        if key.stage == "ambient":
            self._headline_ambients[key.tuning, key.channel] = band.ambients(level_dbm)
        elif ambients and len(ambients.level_db) == len(level_dbm):
            # One frequency alone has no floor to tell an ambient from noise by.
            is_own = ~ambients.explain(level_dbm)
            if len(level_dbm) == 1:
                is_own = level_dbm > ambients.level_db + CLEAR_OF_NOISE_DB
            if not is_own.any():
                return None
            level_dbm = np.where(is_own, level_dbm, -np.inf)
        elif self._sequence.scans_ambient:  # it was read in an earlier sitting
            name += ", with ambients"
        level_dbuv = level_dbm.max() + DBUV_AT_0_DBM
        at = _shown(frequency_hz[level_dbm.argmax()], [band])
        return level_dbuv, f"{name}: highest at {at}, {level_dbuv:.1f} dBµV at the port"

    def _name(self, stage: str, position: int) -> str:
        again = " again" if stage == "repeat" else ""
        return "Ambient" if stage == "ambient" else f"Position {position}{again}"

    def preview(self) -> Preview:
        self._shown = self._shown or self._so_far()
        return self._shown

    def _so_far(self) -> Preview:
        quantity, span_hz = f"{self.quantity} ({self.unit})", self._sequence.span_hz
        if not (latest := self._latest):
            return Preview(quantity, span_hz, curves=self._limits, caption=self.caption)
        bands = list(self._bands.values())
        unsorted_hz = np.concatenate([band.frequency_hz for band in bands])
        order = np.argsort(unsorted_hz, kind="stable")
        frequency_hz = unsorted_hz[order]
        at_0_dbm = np.concatenate([self._at_0_dbm(band) for band in bands])

        def joined_dbm(stage: str, position: int | None, highest: int) -> Array:
            return np.concatenate([band.mean_dbm(stage, position, highest) for band in bands])

        def field_dbuv_m(stage: str, position: int | None = None) -> Array:
            estimate: Array = (joined_dbm(stage, position, self._highest_counted) + at_0_dbm)[order]
            return estimate

        ambient, so_far = field_dbuv_m("ambient"), field_dbuv_m("scan")
        rbw_hz = np.concatenate([np.full(len(b.frequency_hz), b.rbw_hz) for b in bands])[order]
        alike = joined(frequency_hz, rbw_hz, False) & (np.diff(rbw_hz) == 0)
        ambients = Ambients(frequency_hz, joined_dbm("ambient", None, 1)[order], rbw_hz, alike)
        is_ambient = ambients.explain(joined_dbm("scan", None, 1)[order])
        own = np.where(is_ambient, np.nan, so_far)
        curves = [Curve("Ambient", "background", ambient)]
        scanned = {at for band in bands for stage, at, _ in band.power_mw if stage == "scan"}
        if latest.stage == "repeat" or len(scanned) > 1:
            last = np.where(is_ambient, np.nan, field_dbuv_m(latest.stage, latest.position))
            curves.append(Curve(self._name(latest.stage, latest.position), "latest", last))
        curves.append(
            Curve("Ambient lines", "ambient", np.where(ambients.present, ambient, np.nan))
        )
        curves.append(Curve("All positions so far", "main", own))
        listing, labels = self._worst(frequency_hz, own, rbw_hz)
        return Preview(
            quantity,
            span_hz,
            frequency_hz,
            (*(curve for curve in curves if not np.isnan(curve.values).all()), *self._limits),
            labels,
            self.caption,
            listing,
            warning=_SILENT if _is_silent(so_far, ambient) else "",
        )

    @property
    def _highest_counted(self) -> int:
        """Where the standard's field comes from the strongest triple, no triple is above this."""
        scheme = self._sequence.the_scheme
        return 3 if scheme.triples or scheme.strongest_triple else 0

    def _lines(self, frequency_hz: Array) -> list[LimitLine]:
        choice = self._sequence.limit
        return choice.limit.lines(frequency_hz, self._sequence.site.distance) if choice else []

    def _at_0_dbm(self, band: _Band) -> Array:
        if band.at_0_dbm_dbuv_m is None:
            band.at_0_dbm_dbuv_m = self._shown_at_0_dbm(band.frequency_hz)
        return band.at_0_dbm_dbuv_m

    def _shown_at_0_dbm(self, frequency_hz: Array) -> Array:
        cell, sequence = self._bench.cell, self._sequence
        return field_at_0_dbm(
            frequency_hz, cell.e0_vector, cell.e0_scale(frequency_hz), sequence.the_site,
            sequence.site.ground_plane, self._lines(frequency_hz),
        )  # fmt: skip

    @cached_property
    def _limits(self) -> tuple[Curve, ...]:
        """Over the whole span, with a point on either side of each step."""
        if not (choice := self._sequence.limit):
            return ()
        low_hz, high_hz = self._sequence.span_hz
        edges_hz = [(segment.start_hz, segment.stop_hz) for segment in choice.limit.segments]
        beside_hz = np.outer(edges_hz, [1 - 1e-9, 1 + 1e-9]).ravel()
        grid_hz = np.unique([*np.geomspace(low_hz, high_hz, 200), *beside_hz.clip(low_hz, high_hz)])
        curves = []
        for line in self._lines(grid_hz):
            level_dbuv_m = np.full(len(grid_hz), np.nan)
            level_dbuv_m[line.rows] = line.level_dbuv_m
            name = f"{choice.limit.name}, {line.conditions}"
            curves.append(Curve(name, "limit", level_dbuv_m, grid_hz))
        return tuple(curves)

    def _worst(
        self, frequency_hz: Array, field_dbuv_m: Array, rbw_hz: Array
    ) -> tuple[Listing, tuple[Label, ...]]:
        limit_dbuv_m = np.full(len(frequency_hz), np.nan)
        for line in self._lines(frequency_hz):
            limit_dbuv_m[line.rows] = np.fmin(limit_dbuv_m[line.rows], line.level_dbuv_m)
        limited = not np.isnan(limit_dbuv_m).all()
        height_db = field_dbuv_m - limit_dbuv_m if limited else field_dbuv_m
        # A broad hump would otherwise fill the list.
        apart_hz = np.where(rbw_hz > 0, np.maximum(3 * rbw_hz, 0.01 * frequency_hz), 0)
        peaks = highest_peaks(frequency_hz, height_db, apart_hz, _MOST_ROWS)
        bands = list(self._bands.values())
        labels = [
            Label(frequency_hz[p], field_dbuv_m[p], _shown(frequency_hz[p], bands)) for p in peaks
        ]
        rows = [
            _row(label, limit_dbuv_m[p], self.unit) for label, p in zip(labels, peaks, strict=True)
        ]
        title = "Worst margins so far" if limited else "Highest lines so far"
        return Listing(title, tuple(rows)), tuple(labels[:_MOST_LABELS])


def _row(peak: Label, limit_dbuv_m: float, unit: str) -> Row:
    cells, margin_db = (peak.text, f"{peak.value:.1f} {unit}"), limit_dbuv_m - peak.value
    if np.isnan(margin_db):
        return Row(cells)
    cells_with_margin = (*cells, f"{margin_db:+.1f} dB")
    return Row(
        cells_with_margin, "bad" if margin_db < 0 else "warn" if margin_db < _NEAR_DB else ""
    )


def _shown(frequency_hz: float, bands: list[_Band]) -> str:
    """As in the report: to the digits of the RBW that swept it, and a listed one as it is."""
    swept = (band for band in bands if len(band.frequency_hz) > 1)
    rbws_hz = (b.rbw_hz for b in swept if b.frequency_hz[0] <= frequency_hz <= b.frequency_hz[-1])
    return hertz(float(rounded_hz(frequency_hz, min(rbws_hz, default=0))))


def _is_silent(field_dbuv_m: Array, ambient_dbuv_m: Array) -> bool:
    """Said only once a position has been read in every band."""
    over_db = field_dbuv_m - ambient_dbuv_m
    return bool(np.all(over_db < CLEAR_OF_NOISE_DB))
