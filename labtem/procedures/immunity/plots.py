"""The immunity test against frequency: field, forward power, reflection and the monitor."""

from typing import Any

import numpy as np

from labtem.procedures.immunity.analyse import Achieved, ImmunityResult
from labtem.procedures.immunity.coverage import power_name
from labtem.procedures.immunity.sequence import OVER_RANGE, WRONG_LINE, ImmunitySequence, Monitor
from labtem.report.model import Plot
from labtem.report.plots import RED, curve, frequency_axis, legend
from labtem.units import Array

_UPSET: dict[str, Any] = {"marker": "x", "linestyle": "", "color": RED, "markersize": 7}


def exposure_plot(result: ImmunityResult, sequence: ImmunitySequence) -> Plot:
    monitor, steps = sequence.monitor, _steps(result)
    strongest = [max(step, key=lambda one: one.field_v_m) for step in steps]
    forward_dbm = np.array([one.forward_dbm for one in strongest])
    reflection = np.array([one.reflection for one in strongest])
    reflects = bool(np.isfinite(reflection).any())
    count = 2 + reflects + bool(monitor)

    def draw(figure: Any) -> None:
        field, forward, *rest = panels = figure.subplots(count, sharex=True)
        _draw_field(field, result, sequence.carrier_v_m)
        _by_position(forward, result, forward_dbm)
        low, high = forward.get_ylim()
        forward.set(ylabel=f"{power_name(result.levelled_by)}\n(dBm)", ylim=(low - 1, high + 1))
        if reflects:
            _by_position(rest[0], result, reflection)
            rest[0].set(ylabel="Reflection |Γ|", ylim=(0, max(0.1, 1.2 * np.nanmax(reflection))))
        if monitor:
            _draw_monitor(rest[-1], result, [_looks(step) for step in steps], monitor)
        frequency_axis(panels[-1], np.unique(result.frequency_hz))
        for axes in panels:
            axes.locator_params(axis="y", nbins=4)
        figure.align_ylabels()

    caption = "The carrier's field and power at each step, for the highest field that was tried."
    caption += f" The field was {result.gauge.source}."
    if not reflects:
        caption += " The reflection was not measured."
    if monitor and monitor.is_heartbeat:
        caption += " The monitor's value is the longest silence, or −1 for a wrong line."
    elif monitor:
        caption += " The monitor's value is the furthest from the middle of its dashed limits."
    else:
        caption += " The operator watched the EUT, so there is no monitor to plot."
    return Plot(caption, draw, (8, 0.8 + 1.35 * count))


def _steps(result: ImmunityResult) -> list[list[Achieved]]:
    """The dwells of each of the result's steps."""
    keys = zip(result.position.tolist(), result.frequency_hz.tolist(), strict=True)
    steps: dict[tuple[int, float], list[Achieved]] = {key: [] for key in keys}
    for one in result.achieved:
        steps[one.dwell.reading.key.position, one.dwell.frequency_hz].append(one)
    return list(steps.values())


def _looks(step: list[Achieved]) -> Array:
    readings = [reading for one in step for reading in (one.dwell.reading, *one.dwell.later)]
    names = ("monitor", "monitor_after")
    return np.concatenate([r.arrays.get(name, []) for r in readings for name in names])


def _by_position(axes: Any, result: ImmunityResult, values: Array) -> None:
    for position in np.unique(result.position):
        own = result.position == position
        curve(axes, result.frequency_hz[own] / 1e6, values[own], f"Position {position}")


def _draw_field(axes: Any, result: ImmunityResult, target_v_m: float) -> None:
    _by_position(axes, result, result.field_v_m)
    axes.axhline(target_v_m, color="k", linestyle=":", linewidth=0.8, label="Test level")
    if (upset := result.upset).any():
        mhz = result.frequency_hz[upset] / 1e6
        axes.plot(mhz, result.lowest_upset_v_m[upset], label="Lowest upset", **_UPSET)
    highest_v_m = np.nanmax([target_v_m, *result.field_v_m])
    axes.set(ylabel="Field (V/m)", ylim=(0, 1.2 * highest_v_m))
    legend(axes)


def _draw_monitor(axes: Any, result: ImmunityResult, looks: list[Array], monitor: Monitor) -> None:
    middle, furthest = sum(monitor.window) / 2, np.full(len(looks), np.nan)
    over_range = np.array([not (abs(seen) < OVER_RANGE).all() for seen in looks])
    for step, seen in enumerate(looks):
        if monitor.is_heartbeat and len(seen):
            furthest[step] = WRONG_LINE if WRONG_LINE in seen else seen.max()
        elif len(numbers := seen[abs(seen) < OVER_RANGE]):
            furthest[step] = numbers[abs(numbers - middle).argmax()]
    _by_position(axes, result, furthest)
    for limit in monitor.window:
        axes.axhline(limit, color=RED, linestyle="--", linewidth=0.8)
    axes.margins(y=0.15)
    if over_range.any():
        mhz = result.frequency_hz[over_range] / 1e6
        at_top = np.full(len(mhz), 0.95)
        marks = axes.plot(mhz, at_top, "^", color=RED, transform=axes.get_xaxis_transform())
        axes.legend(marks, ["Over range"], loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    axes.set_ylabel(f"Monitor\n({monitor.unit})" if monitor.unit else "Monitor")
