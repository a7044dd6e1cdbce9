"""The spectrum and the radiation pattern."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from labtem.procedures.emission.ambient_report import draw_scan
from labtem.procedures.emission.assessment import Assessment
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.levels import Levels
from labtem.procedures.emission.predicted.report import draw_band
from labtem.procedures.emission.result import EmissionResult
from labtem.report.model import Plot
from labtem.report.plots import RED, curve, frequency_axis, label_peaks, legend
from labtem.units import Array, from_db, hertz, hertz_each

_RANGE_DB = 20


def spectrum_plot(result: EmissionResult, peaks: Array) -> Plot:
    found = result.site_field

    def draw(figure: Any) -> None:
        distances = " and ".join(
            f"{d:g} m" for d in np.unique(result.assessment.worst.distance_m)[::-1]
        )
        band = partial(draw_band, result=result) if found.prediction else None
        draw_spectrum(
            figure.subplots(), result.assessment, peaks, f"Field at {distances} (dBµV/m)", band
        )

    bases = dict.fromkeys(found.key_of(line)[1] for line in found.lines) or [found.key_of(None)[1]]
    return Plot(f"The field from {'; and from '.join(bases)}.", draw, (8, 4.9))


def draw_spectrum(
    axes: Any,
    assessment: Assessment[Levels],
    peaks: Array,
    quantity: str,
    draw_more: Callable[[Any], None] | None = None,
) -> None:
    found, worst = assessment.found, assessment.worst
    mhz = found.frequency_hz / 1e6
    draw_scan(axes, assessment)
    for line in found.lines:
        level_dbuv_m = np.full(len(mhz), np.nan)
        level_dbuv_m[line.rows] = line.level_dbuv_m
        look: dict[str, Any] = {"linestyle": "--" if line.detector == "peak" else "-"}
        if len(mhz) <= 60:
            look = {"marker": "_", "markersize": 14, "linestyle": ""}
        label = f"Limit, {line.conditions}"
        curve(axes, mhz, level_dbuv_m, label, color=RED, **look)
    if finals := [one for one in assessment.finals if np.isfinite(one.limit_dbuv_m)]:
        final_mhz = [final.frequency_hz / 1e6 for final in finals]
        final_dbuv_m = [final.field_dbuv_m for final in finals]
        axes.plot(final_mhz, final_dbuv_m, "D", color="#d9730d", label="Final reading")
    if draw_more:
        draw_more(axes)
    axes.set_ylabel(quantity)
    bottom, top = axes.get_ylim()
    axes.set_ylim(max(min(bottom, top - 10), top - 120), top + 2)
    frequency_axis(axes, found.frequency_hz)
    rows = peaks[np.isfinite(worst.prescan_dbuv_m[peaks])]
    labels = hertz_each(found.shown_at(rows).values())
    label_peaks(axes, mhz[rows], worst.prescan_dbuv_m[rows], labels)
    legend(axes)


def pattern_plots(found: SiteField, peaks: Array) -> list[Plot]:
    """At the worst peak whose pattern is known."""
    emission = found.emission
    peak = emission.peak_field_dbuv_m
    known = [] if peak is None else [int(row) for row in peaks if np.isfinite(peak[row])]
    if peak is None or not known:
        return []
    row = known[0]
    top = float(peak[row])

    def level(*direction: Array) -> Array:
        toward = np.stack(np.broadcast_arrays(*direction), axis=-1)
        return emission.pattern_dbuv_m(toward.reshape(-1, 3), row).reshape(toward.shape[:-1])

    def cuts(figure: Any) -> None:
        angle = np.radians(np.arange(0, 361, 3))
        c, s = np.cos(angle), np.sin(angle)
        views = {
            "From above": ((c, 0 * c, -s), "right back left front"),
            "From the front": ((c, s, 0 * c), "right top left bottom"),
            "From the right": ((0 * c, s, -c), "back top front bottom"),
        }
        margins = {"left": 0.06, "right": 0.94, "bottom": 0.1, "top": 0.84, "wspace": 0.55}
        panels = figure.subplots(1, 3, subplot_kw={"projection": "polar"}, gridspec_kw=margins)
        ceiling = 5 * np.ceil(top / 5)
        for axes, (title, (direction, faces)) in zip(panels, views.items(), strict=True):
            axes.plot(angle, np.maximum(level(*direction), ceiling - _RANGE_DB))
            axes.set_thetagrids([0, 90, 180, 270], faces.split())
            axes.set(
                title=title, ylim=(ceiling - _RANGE_DB, ceiling), yticks=ceiling - np.array([10, 0])
            )

    def solid(figure: Any) -> None:
        from matplotlib import cm, colors

        polar, turn = np.meshgrid(np.linspace(0, np.pi, 25), np.linspace(0, 2 * np.pi, 49))
        x, y, z = np.sin(polar) * np.cos(turn), np.cos(polar), np.sin(polar) * np.sin(turn)
        field = level(x, y, z)
        size = from_db(field - top)
        scale = cm.ScalarMappable(
            colors.Normalize(max(field.min(), top - _RANGE_DB), top), "viridis"
        )
        axes = figure.add_axes((0, 0.04, 0.8, 0.96), projection="3d")
        axes.plot_surface(
            size * z,
            size * x,
            size * y,
            facecolors=scale.to_rgba(field),
            shade=False,
            linewidth=0.3,
        )
        axes.view_init(22, 35)
        reach: dict[str, Any] = {
            f"{name}{what}": value
            for name in "xyz"
            for what, value in (("lim", (-1, 1)), ("ticks", []))
        }
        axes.set(
            xlabel="z′ (front)",
            ylabel="x′ (right)",
            zlabel="y′ (top)",
            box_aspect=(1, 1, 1),
            **reach,
        )
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.labelpad = -12
        figure.colorbar(scale, cax=figure.add_axes((0.82, 0.2, 0.03, 0.6)), label="dBµV/m")

    what = f"at {hertz(found.scan.shown_hz[row])} and {found.site.distance_m:g} m"
    return [
        Plot(
            f"Free-space field in dBµV/m {what}, in the best linear polarisation.",
            cuts,
            (8, 2.9),
            placed=True,
        ),
        Plot(
            "The same in all directions; the radius is the field strength.",
            solid,
            (5, 3.6),
            raster=True,
            placed=True,
        ),
    ]
