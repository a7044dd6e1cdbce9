"""The report sections of the immunity test."""

import numpy as np

from labtem.procedures.immunity.analyse import ImmunityResult
from labtem.procedures.immunity.coverage import level_in_words, levelling_scope
from labtem.procedures.immunity.plots import exposure_plot
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.report.budget import budget_table
from labtem.report.model import Section, Table, columns, facts, number
from labtem.units import where


def sections(
    result: ImmunityResult, sequence: ImmunitySequence, facing: str = "port"
) -> list[Section]:
    upset = np.flatnonzero(result.upset)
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
    listed_hz, stored = sequence.listed_hz, sequence.calibration
    method = facts(
        {
            "Field": level_in_words(sequence),
            "Levelled by": "the forward-power table"
            if sequence.forward_power
            else f"the {result.levelled_by}",
            "Calibration": f"{stored.curve.name}, made on {stored.made}" if stored else "",
            "Frequencies": where(listed_hz, listed_hz > 0),
            "Modulation": str(sequence.modulation).replace("no modulation", "none"),
            "Dwell": f"{sequence.dwell:g} s",
            "Watched by": str(sequence.monitor or "the operator"),
        }
        | {
            f"Position {n}": f"{p.up} up, {p.toward_port} toward the {facing}, tilt {p.tilt:g}°, "
            f"turn {p.turn:g}°"
            for n, p in enumerate(sequence.positions, 1)
        }
    )
    return [
        Section("Exposure", [exposure_plot(result, sequence)]),
        Section("Failures", [table, each_upset] if len(upset) else []),
        Section(
            "How well the field is known",
            [*levelling_scope(result), budget_table(result.gauge.budget())],
        ),
        Section("Settings", [method]),
    ]
