"""The report sections of the immunity test."""

from typing import Any

import numpy as np

from labtem.procedures.immunity.analyse import ImmunityResult
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.report.model import Plot, Section, Table, columns, facts, number
from labtem.report.plots import RED, curve, frequency_axis, legend


def sections(result: ImmunityResult, sequence: ImmunitySequence) -> list[Section]:
    upset = np.flatnonzero(result.upset)
    highest_v_m = np.nanmax([sequence.field, *result.field_v_m])

    def draw(figure: Any) -> None:
        axes, mhz = figure.subplots(), result.frequency_hz / 1e6
        for position in np.unique(result.position):
            own = result.position == position
            curve(axes, mhz[own], result.field_v_m[own], f"Position {position}")
        if len(upset):
            axes.plot(
                mhz[upset],
                result.lowest_upset_v_m[upset],
                "x",
                color=RED,
                markersize=7,
                label="Upset",
            )
        axes.set(ylabel="Carrier field (V/m)", ylim=(0, 1.2 * highest_v_m))
        frequency_axis(axes, np.unique(result.frequency_hz))
        legend(axes)

    table = columns(
        ("Frequency", result.frequency_hz, "Hz"),
        ("Position", result.position, "d"),
        ("Threshold (V/m)", result.threshold_v_m, ".2f"),
        ("Lowest upset (V/m)", result.lowest_upset_v_m, ".2f"),
        rows=upset,
        caption="Of the carrier. With no threshold, the EUT was upset by the lowest field tried.",
        brief=True,
    )
    each_upset = Table(
        ("Frequency", "Position", "Field (V/m)", "Reading", "Seen", "Criterion", "What happened"),
        [
            (
                number(one["frequency_hz"], "Hz"),
                str(one["position"]),
                number(one["field_v_m"]),
                ", ".join(map(str, one["readings"])),
                one["seen"],
                one["criterion"],
                one["note"],
            )
            for one in result.upsets
        ],
        caption="Every upset, in the order seen.",
        numeric_from=7,
    )
    am, monitor = sequence.modulation, sequence.monitor
    method = facts(
        {
            "Field": f"{sequence.field:g} V/m, "
            + ("by the forward-power table" if sequence.forward_power else "by net power"),
            "Modulation": f"{100 * am.depth:g} % AM at {number(am.rate, 'Hz')}"
            if am.depth
            else "none",
            "Dwell": f"{sequence.dwell:g} s",
            "Watched by": f"{monitor.function}, {monitor.min:g} to {monitor.max:g}"
            if monitor
            else "the operator",
        }
        | {
            f"Position {n}": f"{p.up} up, {p.toward_port} toward the port, tilt {p.tilt:g}°, "
            f"turn {p.turn:g}°"
            for n, p in enumerate(sequence.positions, 1)
        }
    )
    return [
        Section("Failures", [table, each_upset] if len(upset) else []),
        Section("Exposure", [Plot("The field that was reached at each step.", draw), method]),
    ]
