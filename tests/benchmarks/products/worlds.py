"""Simulator worlds: a few dipoles that radiate as a development EUT does in NEC-2."""

import json

import numpy as np
from scipy.cluster.vq import kmeans2

from benchmarks.products import catalogue, records, solver
from support import ETA

# Each line, in MHz, with its true field at 10 m in dB over the limit of CISPR 32 class B.
WORLDS = {
    "heat-sink-1": {100: -7, 400: -5, 700: -4, 900: -5},
    "slotted-case-2": {75: -5, 275: -3, 525: 4, 800: -2},
    "unlocked-clocks-1": {144: -6, 480: -0.3, 720: -4, 960: -5},
}


def class_b_dbuv_m(frequency_hz):
    return 30 if frequency_hz <= 230e6 else 37


def solve(name):
    model, random, solutions = catalogue.build(name), catalogue.seeded(name, "drive"), []
    for mhz, over_db in WORLDS[name].items():
        solution = records.solve(model, mhz * 1e6, random)
        gain_db = class_b_dbuv_m(mhz * 1e6) + over_db - solution.site(10)["site_field_dbuv_m"]
        solutions.append(solution.driven(10 ** (gain_db / 20)))
    return model, solutions


def far_rows(places_m, k, count):
    """r·E along θ, then along φ, for each of (m_e, jk·m_m) at each place."""
    outward, *across = (unit.reshape(-1, 3) for unit in solver.sphere(count))
    lead = -1j * ETA * k / (4 * np.pi) * np.exp(1j * k * outward @ places_m.T)
    rows = [
        lead[..., None] * np.hstack([unit, np.cross(outward, unit)])[:, None] for unit in across
    ]
    return np.concatenate(rows).reshape(2 * len(outward), -1)


def lumped(centres_m, moments_a_m, far_v, k):
    """Places, and (m_e, jk·m_m) at each: the currents' own, corrected to give NEC's pattern."""
    places = 8 + round(3 * k * np.linalg.norm(centres_m, axis=1).max())
    places_m, nearest = kmeans2(centres_m, places, minit="++", seed=1)
    places_m = places_m.round(3)
    turning = 0.5j * k * np.cross(centres_m - places_m[nearest], moments_a_m)
    dipoles = (np.eye(places)[:, nearest] @ np.hstack([moments_a_m, turning])).ravel()
    count = far_v.shape[1]
    rows = far_rows(places_m, k, count)
    wanted = np.ravel([np.sum(far_v * unit, axis=-1) for unit in solver.sphere(count)[1:]])
    dipoles += np.linalg.lstsq(rows, wanted - rows @ dipoles, rcond=3e-5)[0]
    return places_m, dipoles.reshape(places, 6)


def source(frequency_hz, clock, place_m, electric, magnetic):
    keys = {"tones_hz": [round(frequency_hz)], "clock": clock, "at_m": place_m.tolist()}
    for kind, moment in (("electric", electric), ("magnetic", magnetic)):
        keys[kind] = [float(f"{size:.4g}") for size in abs(moment)]
        keys[f"{kind}_phase_deg"] = records.rounded(np.angle(moment, deg=True), 2)
    return ", ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())


def write(folder, name):
    model, solutions = solve(name)
    records.write(folder / f"{name}.json", records.record(name, model, solutions))
    lines = [f"# NEC-2's currents as dipoles. {name}.json has the size and the true fields."]
    lines += ["version = 1", "sources = ["]
    for each in solutions:
        k = solver.wavenumber(each.frequency_hz)
        for clock, moments_a_m in enumerate(each.moments_a_m):
            fitted = lumped(model.ends_m.mean(axis=1), moments_a_m, each.far_v[clock], k)
            for place_m, six in zip(*fitted, strict=True):
                keys = source(each.frequency_hz, clock, place_m, six[:3], six[3:] / (1j * k))
                lines.append(f"  {{ {keys} }},")
    (folder / f"{name}.toml").write_text("\n".join([*lines, "]", ""]))
