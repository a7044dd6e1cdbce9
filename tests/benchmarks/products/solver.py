"""Runs nec2c, and gives its fields as RMS phasors in the EUT's frame.

NEC's (X, Y, Z) are the EUT's (z′, x′, y′). Fields are sampled just finely enough for their
angular bandwidth, so `fields.py` can interpolate them without loss.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.products.wires import LIGHT

TO_NEC, FROM_NEC = [2, 0, 1], [1, 2, 0]
DISTANCES_M = (10, 3)
FREE_SPACE_M = 3
EUT_HEIGHT_M = 0.8


def wavenumber(frequency_hz):
    return 2 * np.pi * frequency_hz / LIGHT


def samples_a_turn(model, frequency_hz):
    """Twice the pattern's highest harmonic, with a margin, as a multiple of four."""
    ka = wavenumber(frequency_hz) * model.reach_m
    return 4 * int(np.ceil((ka + 2 * ka ** (1 / 3) + 2.5 + 3 * model.reach_m) / 2))


def sphere(count):
    """Outward, θ and φ unit vectors, each (θ from y′, φ from z′ toward x′, 3)."""
    step = 2 * np.pi / count
    theta, phi = np.mgrid[: count // 2 + 1, :count] * step
    outward = np.stack(
        [np.sin(theta) * np.sin(phi), np.cos(theta), np.sin(theta) * np.cos(phi)], -1
    )
    along_phi = np.stack([np.cos(phi), 0 * phi, -np.sin(phi)], -1)
    return outward, np.cross(along_phi, outward), along_phi


def run(model, frequency_hz, requests, over_ground=False):
    """The listing for each clock."""
    lift = [0, 0, EUT_HEIGHT_M * over_ground]
    cards = ["CE"]
    for tag, (ends, radius) in enumerate(zip(model.ends_m, model.radius_m, strict=True), 1):
        numbers = " ".join(f"{value:.7f}" for value in (ends[:, TO_NEC] + lift).ravel())
        cards.append(f"GW {tag} 1 {numbers} {radius:.7f}")
    cards += ["GE 0", *(["GN 1"] if over_ground else []), "KH 0 0 0 0 100"]
    cards += [f"LD 4 {at + 1} 1 1 {model.source_ohm} 0" for feeds in model.clocks for at in feeds]
    # NEC takes the speed of light as 299.8 m/µs.
    cards.append(f"FR 0 1 0 0 {frequency_hz * 299.8 / LIGHT:.7f} 0")
    for feeds in model.clocks:
        cards += [f"EX 0 {at + 1} 1 0 {v.real:.6f} {v.imag:.6f}" for at, v in feeds.items()]
        cards += requests
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join([*cards, "EN", ""]))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text().split("ANTENNA INPUT PARAMETERS")[1:]


def table(listing, title, columns):
    """These columns of the rows of numbers under each such title."""
    rows = []
    for block in listing.split(title)[1:]:
        started = False
        for words in map(str.split, block.splitlines()[1:]):
            if words and words[0][-1].isdigit():
                started = True
                rows.append([words[column] for column in columns])
            elif started:
                break
    return np.array(rows, float)


def phasors(listing, title, components):
    """NEC's peak magnitudes and phases, which end each row, as RMS phasors."""
    rows = table(listing, title, range(-2 * components, 0))
    return rows[:, ::2] * np.exp(1j * np.radians(rows[:, 1::2])) / np.sqrt(2)


def free_space(model, frequency_hz):
    """By clock: r·E far away and E at 3 m, on `sphere`; moments; NEC's net power."""
    count = samples_a_turn(model, frequency_hz)
    rings, step = count // 2 + 1, 360 / count
    requests = [f"RP 0 {rings} {count} 1000 0 0 {step:.7f} {step:.7f}"]
    requests.append(f"NE 1 1 {count} {rings} {FREE_SPACE_M} 0 0 0 {step:.7f} {step:.7f}")
    _, along_theta, along_phi = sphere(count)
    solved = {"far_v": [], "near_v_m": [], "moments_a_m": [], "net_w": []}
    for listing in run(model, frequency_hz, requests):
        far = phasors(listing, "RADIATION PATTERNS", 2).reshape(count, rings, 2).swapaxes(0, 1)
        solved["far_v"].append(far[..., :1] * along_theta + far[..., 1:] * along_phi)
        near = phasors(listing, "NEAR ELECTRIC FIELDS", 3)[:, FROM_NEC]
        solved["near_v_m"].append(near.reshape(rings, count, 3))
        amperes = table(listing, "CURRENTS AND LOCATION", (-4, -3)) @ [1, 1j] / np.sqrt(2)
        solved["moments_a_m"].append(amperes[:, None] * (model.ends_m[:, 1] - model.ends_m[:, 0]))
        solved["net_w"].append(float(listing.split("RADIATED POWER=")[1].split()[0]))
    return {name: np.array(values) for name, values in solved.items()}


def over_ground(model, frequency_hz):
    """Heights, and E as (clocks, distances, heights, φ, 3), with the ground in the solution."""
    count = samples_a_turn(model, frequency_hz)
    levels = 9 + int(wavenumber(frequency_hz) * (0.55 + model.reach_m / 2))
    heights_m = 2.5 - 1.5 * np.cos(np.linspace(0, np.pi, levels))
    requests = [
        f"NE 1 1 {count} 1 {np.hypot(s, h):.7f} 0 {np.degrees(np.arctan2(s, h)):.7f} "
        f"0 {360 / count:.7f} 0"
        for s in DISTANCES_M
        for h in heights_m
    ]
    listings = run(model, frequency_hz, requests, over_ground=True)
    field = np.array([phasors(text, "NEAR ELECTRIC FIELDS", 3)[:, FROM_NEC] for text in listings])
    return heights_m, field.reshape(len(listings), len(DISTANCES_M), levels, count, 3)
