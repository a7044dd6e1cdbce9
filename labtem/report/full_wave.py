"""What `labtem cell --full-wave` shows: tables against frequency, curves and field maps."""

from typing import Any

import numpy as np

from labtem.cell.full_wave.solution import Solution
from labtem.cell.full_wave.usable import clear_of
from labtem.report.model import Plot, Section, Table, columns, facts
from labtem.report.plots import GREY, RED
from labtem.units import ETA_OHM, Array, to_db

_ROWS = 13
_NOTHING_DB = -100  # a part that the symmetry forbids


def _evenly(frequency_hz: Array) -> list[int]:
    wanted_hz = np.linspace(frequency_hz[0], frequency_hz[-1], _ROWS)
    return [int(abs(frequency_hz - one_hz).argmin()) for one_hz in wanted_hz]


def _shown(level_db: Array) -> Array:
    return np.where(level_db > _NOTHING_DB, level_db, np.nan)


def _s_columns(s: dict[str, Any]) -> list[tuple[str, Any, str]]:
    return [(f"|{name}|", s[name]["magnitude"], ".3f") for name in ("S11", "S21") if name in s]


def full_wave_sections(data: dict[str, Any]) -> list[Section]:
    found = data["full_wave"]
    frequency_hz, volume, order = found["frequency_hz"], found["volume"], found["order"]
    size = " × ".join(f"{side:.3g}" for side in volume["size_m"])
    usable = ", ".join(f"{a / 1e6:.4g}–{b / 1e6:.4g}" for a, b in found["usable_hz"])
    clear = clear_of(data["resonance_hz"].values(), frequency_hz)
    errors = []
    if clear.any():
        errors.append(f"{found['error_db'][clear].max():.2f} dB in E")
        errors.append(f"{found['s_error'][clear].max():.3f} in |S|")
    if moved := found["resonance_error"].values():
        errors.append(f"{100 * max(moved):.2f} % in the resonances")
    summary = facts({
        "Solution": f"{found['file']}{', reused' * found['reused']}" if found["file"] else "",
        "Test volume": f"{size} m",
        "Usable": f"{usable} MHz" if usable else "nowhere in this band",
        f"Order {order} against {order - 1}": f"at most {', '.join(errors)}" if errors else "",
    }, brief=True)  # fmt: skip
    e, h = found["e"]["magnitude"], found["h"]["magnitude"]
    rows, megahertz = _evenly(frequency_hz), ("MHz", frequency_hz / 1e6, ".1f")
    point = columns(
        megahertz,
        *_s_columns(found["s"]),
        *((f"E{axis}", e[:, i], ".2f") for i, axis in enumerate("xyz")),
        *((f"H{axis}", 1e3 * h[:, i], ".1f") for i, axis in enumerate("xyz")),
        rows=rows,
        brief=True,
        caption="V/m and mA/m, for 1 W into port a. --json gives every frequency, with phases.",
    )
    spread = columns(
        megahertz,
        ("Least Ey", volume["e"]["least"][:, 1], ".2f"),
        ("Greatest Ey", volume["e"]["greatest"][:, 1], ".2f"),
        ("Ex/Ey, dB", _shown(volume["cross_polar_db"][:, 0]), ".1f"),
        ("Ez/Ey, dB", _shown(volume["cross_polar_db"][:, 1]), ".1f"),
        ("Error, dB", found["error_db"], ".2f"),
        rows=rows,
        brief=True,
        caption="The ratios are those of the worst point.",
    )
    sections = [
        Section("Full-wave model", [summary]),
        Section("At the test point", [point]),
        Section("Over the test volume", [spread]),
    ]
    if box := found.get("box"):
        sections.append(Section("The box, by the full-wave model", [_box_table(box)]))
    return sections


def _box_table(box: dict[str, Any]) -> Table:
    caption = "The rise in Ey midway in each gap, at the same incident power."
    if named := ", ".join(f"{name}\xa0{hz / 1e6:.4g}" for name, hz in box["resonance_hz"].items()):
        caption += f" Resonances with the box, in MHz: {named}."
    return columns(
        ("MHz", box["frequency_hz"] / 1e6, ".1f"),
        *_s_columns(box["s"]),
        ("Above, dB", box["field_rise_above_db"], "+.2f"),
        ("Below, dB", box["field_rise_below_db"], "+.2f"),
        ("Error, dB", box["error_db"], ".2f"),
        rows=_evenly(box["frequency_hz"]),
        brief=True,
        caption=caption,
    )


def full_wave_plot(solution: Solution) -> Plot:
    count = len(solution.maps.frequency_hz)

    def draw(figure: Any) -> None:
        top, bottom = figure.subfigures(2, height_ratios=[4.4, 1.7 * count])
        _curves(top, solution)
        _maps(bottom, solution)

    caption = "The solved cell against frequency, and maps of its field."
    return Plot(caption, draw, (9, 4.8 + 1.7 * count), raster=True)


def _curves(figure: Any, solution: Solution) -> None:
    (level, cross), (ports, last) = all_axes = figure.subplots(2, 2, sharex=True)
    mhz, ideal = solution.frequency_hz / 1e6, abs(solution.ideal_e0[1])
    e, h = solution.fields(solution.frequency_hz)
    ey_db = to_db(abs(solution.e[0, ..., 1]) / ideal).reshape(len(mhz), -1)
    level.fill_between(mhz, ey_db.min(axis=1), ey_db.max(axis=1), color=GREY, alpha=0.5, lw=0)
    level.plot(mhz, to_db(abs(e[:, 1]) / ideal), label="Ey")
    level.plot(mhz, to_db(abs(h[:, 0]) * ETA_OHM / ideal), label="ηHx", linewidth=0.8)
    level.set(ylabel="Against the ideal e0 (dB)", title="Test point; grey: Ey over the volume")
    worst_db = solution.cross_polar_db().max(axis=(1, 2, 3))
    cross.plot(mhz, worst_db, label=["Ex/Ey", "Ez/Ey"])
    cross.set(ylabel="dB", title="Worst point of the volume")
    ports.plot(mhz, abs(solution.s[:, :, 0]), label=["|S11|", "|S21|"][: len(solution.ports)])
    ports.set(title="Green: usable" + ". Red: resonances" * bool(solution.resonance_hz))
    if box := solution.box:
        last.plot(
            box.frequency_hz / 1e6, box.rise_db, label=["Above", "Below"][: len(box.rise_db.T)]
        )
        last.set(ylabel="dB", title="Rise in Ey with the box")
    else:
        last.plot(mhz, solution.error_db, label="|E|")
        last.set(ylabel="dB", title="Change from the order below")
    for start_hz, stop_hz in solution.usable_hz:
        ports.axvspan(start_hz / 1e6, stop_hz / 1e6, color="#bfe3cd", zorder=0)
    for peak_hz in solution.resonance_hz.values():
        ports.axvline(peak_hz / 1e6, color=RED, linewidth=0.6)
    for axes in all_axes.flat:
        axes.legend(fontsize=7)
    for axes in (ports, last):
        axes.set(xlabel="Frequency (MHz)", xlim=(mhz[0], mhz[-1]))


def _maps(figure: Any, solution: Solution) -> None:
    maps, section = solution.maps, solution.section
    z_m, _, _, septum_m, _, _ = np.array(solution.study["shape"]["stations"]).T
    x0, y0, _ = solution.test_point_m
    rows = figure.subplots(
        len(maps.frequency_hz), 2, squeeze=False, sharey=True, sharex="col",
        width_ratios=[np.ptp(maps.z_m), np.ptp(maps.x_m)],
    )  # fmt: skip
    for i, (side, across) in enumerate(rows):
        for axes, axis_m, level in ((side, maps.z_m, maps.side), (across, maps.x_m, maps.across)):
            level_db = to_db(level[i].astype(float) / np.hypot(*solution.ideal_e0))
            drawn = axes.pcolormesh(axis_m, maps.y_m, level_db, vmin=-15, vmax=15, cmap="RdBu_r")
            axes.set(aspect="equal", facecolor="#d9dde1")
            axes.grid(False)
        side.plot(z_m, septum_m, "k", 0, y0, "k+", linewidth=1)
        across.hlines(section.septum_height_m, *np.array([-0.5, 0.5]) * section.septum_width_m, "k")
        across.plot(x0, y0, "k+")
        side.set(ylabel="y (m)", title=f"{maps.frequency_hz[i] / 1e6:.4g} MHz")
    side.set(xlabel="z (m), toward port a")
    across.set(xlabel="x (m)")
    figure.colorbar(drawn, ax=rows, label="|E| against the ideal e0 (dB)", shrink=0.8)
