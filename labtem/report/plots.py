"""What the plots share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labtem.report.model import Plot
from labtem.units import Array

RED, GREY = "#c0392b", "#9aa3ad"
_BUCKETS = 1500
_UNDER_LABELS = 0.8  # the share of a plot's height that is left to its curves
_LABEL_PITCH = 0.024  # of its width


def thinned(x: Array, y: Array) -> Array:
    """Indices that draw the same picture: the highest and lowest point of each narrow column.

    Columns are even in log x where the range is wide, as the frequency axis then is.
    """
    if len(x) <= 2 * _BUCKETS:
        return np.arange(len(x))
    spaced = np.geomspace if _is_wide(x) else np.linspace
    starts = np.unique(np.searchsorted(x, spaced(x[0], x[-1], _BUCKETS, endpoint=False)))
    high, low = np.nan_to_num(y, nan=-np.inf), np.nan_to_num(y, nan=np.inf)
    kept = [_first_highest(high, starts), _first_highest(-low, starts)]
    return np.union1d(np.ravel(kept), [0, len(x) - 1])


def _first_highest(y: Array, starts: Array) -> Array:
    """An index for each of the stretches that begin at `starts`, the first of them at 0."""
    tops = np.repeat(np.maximum.reduceat(y, starts), np.diff(starts, append=len(y)))
    at_top = np.flatnonzero(y == tops)
    return at_top[np.searchsorted(at_top, starts)]


def _is_wide(x: Array) -> bool:
    return bool(x[0] > 0 and x[-1] > 8 * x[0])


def curve(axes: Any, x: ArrayLike, y: ArrayLike, label: str = "", **style: Any) -> None:
    x, y = np.asarray(x, float), np.asarray(y, float)
    kept = thinned(x, y)
    axes.plot(x[kept], y[kept], label=label, **({"marker": "o"} if len(x) <= 60 else {}) | style)


def frequency_axis(axes: Any, frequency_hz: Array) -> None:
    """For curves drawn against MHz."""
    from matplotlib import ticker

    axes.set_xlabel("Frequency (MHz)")
    if _is_wide(frequency_hz):
        axes.set_xscale("log")
        steps = (1, 2, 3, 5) if frequency_hz[-1] < 1e3 * frequency_hz[0] else (1,)
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(ticker.NullLocator())


def legend(axes: Any) -> None:
    """Above the plot, where it can cover no peak."""
    if any(axes.get_legend_handles_labels()[1]):
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0.1)


def line_plot(
    caption: str, x: ArrayLike, x_label: str | None, y_label: str, curves: dict[str, Any],
    limits: tuple[float, ...] = (),
) -> Plot:  # fmt: skip
    """With no `x_label`, x is frequency in Hz. `limits` are level red lines."""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for label, y in curves.items():
            curve(axes, np.divide(x, 1 if x_label else 1e6), y, label)
        for limit in limits:
            axes.axhline(limit, color=RED)
        axes.set(xlabel=x_label, ylabel=y_label)
        if not x_label:
            frequency_axis(axes, np.asarray(x))
        legend(axes)

    return Plot(caption, draw, (8, 2.8))


def label_peaks(axes: Any, x: Array, y: Array, labels: list[str]) -> None:
    """Upright in a strip that is added above the curves, each with a line down to its peak."""
    if not len(x):
        return
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, bottom + (top - bottom) / _UNDER_LABELS)
    axes.set_xlim(axes.get_xlim())  # settles the scale, which the next line reads
    across = (axes.transScale + axes.transLimits).transform(np.column_stack([x, y]))[:, 0]
    order = np.argsort(across)
    for index, place in zip(order, spread(across[order], _LABEL_PITCH), strict=True):
        axes.annotate(
            labels[index],
            (x[index], y[index]),
            (place, _UNDER_LABELS + 0.01),
            textcoords="axes fraction",
            rotation=90,
            ha="center",
            va="bottom",
            size=8,
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "relpos": (0.5, 0)},
        )


def spread(places: Array, pitch: float) -> Array:
    """Rising places between 0 and 1, moved a little so that they are at least `pitch` apart."""
    offsets = pitch * np.arange(len(places))
    pushed_right = np.maximum.accumulate(places - offsets)
    pushed_left = np.minimum.accumulate((places - offsets)[::-1])[::-1]
    starts = np.clip((pushed_right + pushed_left) / 2, pitch / 2, 1 - pitch / 2 - offsets[-1])
    moved: Array = starts + offsets
    return moved
