"""A look's traces at the port, and as an estimated field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from labtem.actions.spectrum import overloaded_traces, port_levels
from labtem.analysis.harmonics.families import Family, harmonic_families
from labtem.analysis.limits import nearby, nearest
from labtem.analysis.spectrum import Spectrum
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.live_look.estimate import METHOD, Estimate
from labtem.procedures.looks import FROZEN, HOLD, LAST
from labtem.procedures.result import REPORT_ONLY, WHEN_FOUND, Result
from labtem.store.reading import Reading
from labtem.units import DBUV_AT_0_DBM, Array, hertz

Estimator = Callable[[Array, str], Estimate]  # by the frequencies and the channel
_NAMES = {LAST: "last sweep", HOLD: "max-hold", FROZEN: "frozen trace"}


@dataclass(frozen=True, eq=False)
class Swept:
    """One trace, joined from its parts. Arrays have one value a frequency."""

    frequency_hz: Array
    port_dbuv: Array
    rbw_hz: Array
    attenuation_db: Array
    detector: str
    channel: str
    sweeps: int
    overloaded: bool
    estimate: Estimate | None = None

    def level_db(self, as_field: bool) -> Array:
        if not as_field:
            return self.port_dbuv
        return self.port_dbuv + (self.estimate.factor_db if self.estimate else np.nan)


@dataclass(frozen=True, kw_only=True, eq=False)
class LookResult(Result):
    frequency_hz: Array
    port_dbuv: Array
    """The max-hold at the cell's port, after the path's corrections."""
    last_port_dbuv: Array
    estimated_field_dbuv_m: Array | None = field(metadata=WHEN_FOUND)
    """From the max-hold."""
    limit_dbuv_m: Array | None = field(metadata=WHEN_FOUND)
    distance_m: Array | None = field(metadata=WHEN_FOUND)
    estimate_note: str
    """How the field is estimated, or why it is not."""
    sweeps: int
    overloaded: bool
    harmonic_families: list[dict[str, Any]]
    traces: dict[str, Swept] = field(metadata=REPORT_ONLY)
    """By stage."""
    at_port: Spectrum = field(metadata=REPORT_ONLY)
    """The max-hold, in which the lines are found."""

    @property
    def highest(self) -> Swept:
        return self.traces.get(HOLD) or self.traces[LAST]


def analyse(readings: Sequence[Reading], bench: Bench, estimator: Estimator) -> LookResult:
    by_stage = {stage: [one for one in readings if one.key.stage == stage] for stage in _NAMES}
    if not by_stage[LAST]:
        raise InputError("the look holds no sweep")
    traces = {stage: _joined(parts, bench) for stage, parts in by_stage.items() if parts}
    note = METHOD
    for stage, trace in list(traces.items())[::-1]:  # the note is the last sweep's
        try:
            found, note = estimator(trace.frequency_hz, trace.channel), METHOD
            traces[stage] = replace(trace, estimate=found)
        except InputError as error:
            note = f"No field is estimated: {error}."
    highest = traces.get(HOLD) or traces[LAST]
    frequency_hz, estimate = highest.frequency_hz, highest.estimate
    at_port = Spectrum(
        frequency_hz=frequency_hz, level_db=highest.port_dbuv, unit="dBµV", rbw_hz=highest.rbw_hz
    )
    return LookResult(
        frequency_hz=frequency_hz,
        port_dbuv=highest.port_dbuv,
        last_port_dbuv=traces[LAST].port_dbuv,
        estimated_field_dbuv_m=highest.level_db(as_field=True) if estimate else None,
        limit_dbuv_m=estimate.limit_dbuv_m if estimate and estimate.lines else None,
        distance_m=estimate.distance_m if estimate else None,
        estimate_note=note,
        sweeps=highest.sweeps,
        overloaded=highest.overloaded,
        harmonic_families=[vars(family) for family in _families(at_port)],
        traces=traces,
        at_port=at_port,
        warnings=(
            *_overloads(traces, by_stage[LAST]),
            *_unlike(traces),
            *bench.path(highest.channel, "analyser").warnings(frequency_hz),
            *bench.cell.warnings(frequency_hz),
        ),
    )


# The search takes longer than all the rest, and most sweeps show the same lines as the last.
_families_among = lru_cache(maxsize=4)(harmonic_families)


def _families(spectrum: Spectrum) -> list[Family]:
    lines = [line for line in spectrum.lines if line.swept]
    return _families_among(
        tuple(line.frequency_hz for line in lines), tuple(line.tolerance_hz for line in lines)
    )


def _joined(parts: list[Reading], bench: Bench) -> Swept:
    """Where two bands share a point, the higher reading stands."""
    first = parts[0]
    path = bench.path(first.key.channel, "analyser")
    frequency_hz, level_dbm = np.hstack([port_levels(part, path) for part in parts])
    rows = np.arange(len(frequency_hz))
    if (np.diff(frequency_hz) <= 0).any():
        order = np.lexsort((-level_dbm, frequency_hz))
        rows = order[np.diff(frequency_hz[order], prepend=0) > 0]

    def setting(name: str) -> Array:
        values = [float(part.settings.get(name) or 0) for part in parts]
        return np.repeat(values, [len(part.arrays["frequency_hz"]) for part in parts])[rows]

    return Swept(
        frequency_hz[rows],
        level_dbm[rows] + DBUV_AT_0_DBM,
        setting("rbw_hz"),
        setting("attenuation_db"),
        first.key.variant,
        first.key.channel,
        first.settings.get("sweeps_held", 1),
        any(part.settings["overloaded"] for part in parts),
    )


def _overloads(traces: dict[str, Swept], last: list[Reading]) -> list[str]:
    said = []
    if names := [_NAMES[stage] for stage, trace in traces.items() if trace.overloaded]:
        said.append(
            f"OVERLOAD in the {' and the '.join(names)}, even at the analyser's most attenuation: "
            "levels may read low, and lines may be false. Put an attenuator before the analyser."
        )
    if not traces[LAST].overloaded and any(map(overloaded_traces, last)):
        most_db = traces[LAST].attenuation_db.max()
        said.append(
            f"The analyser was overloaded, so the sweep was taken again with {most_db:g} dB of "
            "attenuation. Choose that, for quicker sweeps."
        )
    return said


def _unlike(traces: dict[str, Swept]) -> list[str]:
    last, frozen = traces[LAST], traces.get(FROZEN)
    if not frozen:
        return []
    shared = nearby(
        last.frequency_hz, frozen.frequency_hz[[0, -1]].mean(), np.ptp(frozen.frequency_hz) / 2
    )
    rows = nearest(frozen.frequency_hz, last.frequency_hz[shared])

    def other(then: Array, now: Array, words: Callable[[float], str]) -> str:
        """A point or two differ where a setting steps, if the grids do."""
        differing = then[rows][then[rows] != now[shared]]
        return words(float(differing[len(differing) // 2])) if len(differing) > 2 else ""

    differences = [
        other(frozen.rbw_hz, last.rbw_hz, lambda hz: f"an RBW of {hertz(hz)}"),
        other(frozen.attenuation_db, last.attenuation_db, lambda db: f"{db:g} dB of attenuation"),
        f"the {frozen.detector} detector" * (frozen.detector != last.detector),
        f"channel {frozen.channel}" * (frozen.channel != last.channel),
    ]
    told = " and ".join(filter(None, differences))
    return [f"The frozen trace was not measured alike: it had {told}."] if told else []
