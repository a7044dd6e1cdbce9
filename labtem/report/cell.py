"""What `labtem cell` shows: tables, the field map and the usable band."""

from typing import Any

import numpy as np

from labtem.analysis.low_frequency import H_HOLDS_FROM_HZ
from labtem.cell import TemField
from labtem.report.model import Plot, Section, Table, facts
from labtem.report.plots import GREY, RED
from labtem.units import hertz, to_db


def cell_sections(data: dict[str, Any]) -> list[Section]:
    def pair(key: str, form: str) -> str:
        return ", ".join(
            f"{axis} {value:z{form}}" for axis, value in zip("xy", data[key], strict=True)
        )

    def given(key: str, text: str) -> str:
        return "" if data.get(key) is None else text.format(data[key])

    method = "conformal map" if data["method"] == "conformal" else "finite elements"
    field = facts(
        {
            "Impedance": f"{data['impedance_ohm']:.2f} Ω, by {method}",
            "Point": f"{pair('at_m', 'g')} m",
            "e0": f"{pair('e0', '.3f')} √Ω/m (V/m at 1 W)",
            "h0": f"{pair('h0', '.5f')} A/m at 1 W; H = E/η fails below {hertz(H_HOLDS_FROM_HZ)}",
            "e0y by IEC 61000-4-20": given("series_e0y", "{:.3f} √Ω/m, for 50 Ω"),
            "The bench's e0": given("bench_e0", "{}"),
            **{
                f"Uniform to ±{db} dB": f"{w:.3f} m wide, {h:.3f} m high"
                for db, (w, h) in data["uniform_region_m"].items()
            },
            f"Septum for {data['wanted_impedance_ohm']:g} Ω": given(
                "septum_width_for_impedance_m", "{:.4f} m wide"
            ),
            "Gain factor": given("gain_dbi", "{:.1f} dBi, seen from the apex"),
        },
        brief=True,
    )
    found = [Section("Field", [field])]
    if loading := data.get("loading"):
        below = loading["field_rise_below_db"]
        table = facts({
            "Impedance": f"{loading['impedance_ohm']:.2f} Ω",
            "Field above it": f"{loading['field_rise_above_db']:+.2f} dB",
            "Field below it": "" if below is None else f"{below:+.2f} dB",
        }, brief=True)  # fmt: skip
        table.caption = (
            "Quasi-static and for an endless box, so it holds only well below the first cutoff. "
            "Nearer to it the rise can be greater; --full-wave finds it."
        )
        found.append(Section("With the box", [table]))

    def megahertz(key: str, most: int | None = 12) -> str:
        return ", ".join(
            f"{name}\xa0{value / 1e6:.4g}" for name, value in list(data[key].items())[:most]
        )

    modes: Table = facts({
        "Cutoffs": megahertz("cutoff_hz"),
        "Resonances": megahertz("resonance_hz", None if "full_wave" in data else 12),
        "Clear windows": ", ".join(f"{a / 1e6:.4g}–{b / 1e6:.4g}" for a, b in data["windows_hz"]),
    }, brief=True)  # fmt: skip
    if "full_wave" in data:
        modes.caption = "The resonances are the full-wave model's." * bool(data["resonance_hz"])
    elif not data["resonance_hz"]:
        modes.caption = "Resonances are predicted for a two-port cell whose lengths are given."
    return [*found, Section("Modes, in MHz", [modes])]


def cell_plot(field: TemField, data: dict[str, Any]) -> Plot:
    section, (x0, y0) = field.section, data["at_m"]

    def field_map(axes: Any) -> None:
        x = np.linspace(-1, 1, 160) * section.width_m / 2 * (1 - 1e-6)
        y = (np.arange(120) + 0.49) / 120 * section.height_m
        level = to_db(np.linalg.norm(field.e0(x, y[:, None]), axis=-1) / np.linalg.norm(data["e0"]))
        steps = [-12, -6, -2, -1, 1, 2, 6, 12]
        shades = [
            "#08306b",
            "#3b76af",
            "#8fb8de",
            "#d3e3f3",
            "#ffffff",
            "#fde3c8",
            "#f8b878",
            "#e07b28",
            "#8c3b06",
        ]
        filled = axes.contourf(x, y, level, steps, colors=shades, extend="both")
        axes.figure.colorbar(filled, ax=axes, label="|E| against the test point (dB)")
        axes.hlines(
            section.septum_height_m,
            -section.septum_width_m / 2,
            section.septum_width_m / 2,
            "k",
            linewidth=3,
        )
        axes.plot(x0, y0, "k+")
        for width, height in data["uniform_region_m"].values():
            axes.plot(
                x0 + width / 2 * np.array([-1, 1, 1, -1, -1]),
                y0 + height / 2 * np.array([-1, -1, 1, 1, -1]),
                "k--",
                linewidth=0.7,
            )
        axes.set(
            xlabel="x (m)",
            ylabel="y (m)",
            aspect="equal",
            ylim=(0, section.height_m),
            title="Field; dashed: uniform to ±1 and ±2 dB",
        )
        axes.grid(False)

    def band(axes: Any) -> None:
        first = min(data["cutoff_hz"].values()) / 1e6
        for start, stop in data["windows_hz"]:
            axes.axvspan(start / 1e6, stop / 1e6, color="#f6e7b4")
        axes.axvspan(0, first, color="#bfe3cd")
        for key, colour, low in (("cutoff_hz", GREY, 0.52), ("resonance_hz", RED, 0.02)):
            labelled = 0.0
            for name, frequency in data[key].items():
                if (mhz := frequency / 1e6) <= 3 * first:
                    axes.vlines(mhz, low, low + 0.46, colour)
                    if mhz - labelled > 0.055 * first:
                        axes.text(
                            labelled := mhz, low + 0.03, name, rotation=90, ha="right", size=7
                        )
        axes.set_yticks([0.25, 0.75], ["Resonances", "Cutoffs"])
        axes.set(
            xlabel="Frequency (MHz)",
            xlim=(0, 3 * first),
            ylim=(0, 1),
            title="Green: TEM only. Yellow: clear of resonances",
        )
        axes.grid(False)

    def draw(figure: Any) -> None:
        top, bottom = figure.subplots(2, height_ratios=[3, 1.2])
        field_map(top)
        band(bottom)

    return Plot("The field across the cell, and its usable band.", draw, (8, 7), raster=True)
