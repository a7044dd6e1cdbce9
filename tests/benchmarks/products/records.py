"""Solves an EUT, and lays out its readings and true fields as tests/data/products holds them."""

import json
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.products import catalogue, fields, solver
from labtem.analysis.schemes import get_scheme

SCHEMES = ("iec-3", "gtem-6", "iec-12", "turntable-12", "gtem-12", "gtem-24")
SCATTER_DB = 0.1
SCATTER_DEG = 0.66  # as large an error across the wave as 0.1 dB is along it
DEEPEST_NULL = 1e-8  # of the strongest reading's power: symmetry can make a reading exactly zero
DRIVE_V = 0.01


@dataclass
class Solution:
    """At one frequency. Each array starts with the clocks."""

    frequency_hz: float
    far_v: np.ndarray
    near_v_m: np.ndarray
    moments_a_m: np.ndarray
    heights_m: np.ndarray
    site_v_m: np.ndarray
    balance_db: float  # the pattern's power over the feeds' net power, for the worst clock

    def driven(self, gain):
        """With the drive multiplied by one number, or by one for each clock."""
        linear = ("far_v", "near_v_m", "moments_a_m", "site_v_m")
        return replace(self, **{name: (getattr(self, name).T * gain).T for name in linear})

    def waves(self, scheme):
        return fields.port_waves(self.far_v, self.frequency_hz, get_scheme(scheme).rotations)

    def site(self, distance_m):
        field = self.site_v_m[:, solver.DISTANCES_M.index(distance_m)]
        squared = fields.site_map(self.heights_m, field, self.frequency_hz, distance_m)
        return fields.highest_at_site(squared)


def solve(model, frequency_hz, random):
    """Later clocks radiate 0 to 6 dB less than the first, so that none of them hides the rest."""
    free = solver.free_space(model, frequency_hz)
    heights_m, site_v_m = solver.over_ground(model, frequency_hz)
    radiated_w = fields.radiated_w(free["far_v"])
    share = np.append(1, 10 ** random.uniform(-0.6, 0, len(radiated_w) - 1))
    balance_db = max(10 * np.log10(radiated_w / abs(free.pop("net_w"))), key=abs)
    solution = Solution(
        frequency_hz, **free, heights_m=heights_m, site_v_m=site_v_m, balance_db=balance_db
    )
    return solution.driven(DRIVE_V * np.sqrt(share * radiated_w[0] / radiated_w))


def solve_all(name):
    """The EUT's model, and its solution at each of its frequencies."""
    model, random = catalogue.build(name), catalogue.seeded(name, "drive")
    return model, [solve(model, each, random) for each in catalogue.frequencies_hz(name, model)]


def rounded(values, places):
    return np.round(values, places).tolist()


def level_dbm(waves):
    """From (frequencies, clocks, positions)."""
    watts = np.sum(abs(waves) ** 2, axis=1)
    return 10 * np.log10(np.maximum(watts, DEEPEST_NULL * watts.max(axis=1, keepdims=True))) + 30


def record(name, model, solutions):
    random = catalogue.seeded(name, "scatter")
    entry = {
        "version": 1,
        "e0": fields.E0,
        "size_m": rounded(model.size_m, 3),
        "clocks": len(model.clocks),
        "segments": len(model.ends_m),
        "frequency_hz": [round(each.frequency_hz) for each in solutions],
        "power_balance_db": rounded([each.balance_db for each in solutions], 2),
        "free_space_3_m_dbuv_m": rounded(
            [fields.dbuv(fields.highest_on_sphere(each.near_v_m)) for each in solutions], 2
        ),
    }
    for distance_m in solver.DISTANCES_M:
        highest = [each.site(distance_m) for each in solutions]
        for key in highest[0]:
            entry.setdefault(key, {})[str(distance_m)] = [each[key] for each in highest]
    entry |= {"level_dbm": {}, "phase_deg": {}}
    for scheme in SCHEMES:
        waves = np.array([each.waves(scheme) for each in solutions])
        entry["level_dbm"][scheme] = rounded(random.normal(level_dbm(waves), SCATTER_DB), 2)
        if scheme == "gtem-12" and len(model.clocks) == 1:
            phase_deg = random.normal(np.angle(waves[:, 0], deg=True), SCATTER_DEG)
            entry["phase_deg"][scheme] = rounded(phase_deg, 1)
    return entry


def write(path, entry):
    """JSON with one key a line."""
    lines = (f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in entry.items())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
