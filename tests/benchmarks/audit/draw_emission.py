"""Random emission tests: a few megahertz in a GTEM cell that is worked by hand."""

import math

from benchmarks.audit import site
from benchmarks.audit.case import Case
from labtem_sim.spec import Source

_SPAN_HZ = 6e6
_ANALYSERS = ("keysight-x", "keysight-x", "rs-fsv", "rigol-dsa800", "siglent-ssa3000x")
_EUTS = (
    "steady",
    "pulsed",
    "bursting",
    "drifting",
    "spread",
    "broadband",
    "going idle",
    "going loud",
    "two-line",
)
_FLAWS = (
    "narrow RBW",
    "average prescan",
    "no finals",
    "much attenuation",
    "overload",
    "strong ambient",
    "unknown loss",
    "misplaced",
    "e0 against septum",
    "EUT too large",
    "EUT left off",
    "EUT left on",
)


def draw(random, sound):
    eut = "steady" if sound else random.choice(_EUTS)
    flaw = None if sound or random.random() < 0.6 else random.choice(_FLAWS)
    start_hz = 1e6 * random.choice((random.randint(31, 220), random.randint(235, 900)))
    line_hz = start_hz + round(random.uniform(0.45, 0.7) * _SPAN_HZ)
    excess_db = -3 if sound else random.choice((-8, 1, 1, 6)) + random.uniform(0, 6)
    sources = _sources(random, eut, line_hz, excess_db)
    case = Case(
        "emission",
        eut,
        flaw,
        _sequence(random, start_hz, eut),
        _bench(random, line_hz),
        {"sources": sources},
    )
    _spoil(random, case, start_hz)
    return case


def _log_uniform(random, low, high):
    return low * (high / low) ** random.random()


def _scaled(keys, excess_db):
    gain = 10 ** ((excess_db - site.true_excess_db(Source(**keys))) / 20)
    return keys | {"electric": [gain * part for part in keys["electric"]]}


def _line(random, line_hz):
    return {
        "electric": [random.gauss(0, 1) for _ in range(3)],
        "tones_hz": [line_hz],
        "quasi_peak_db": random.choice((0, 0, -random.uniform(0, 8))),
    }


def _sources(random, eut, line_hz, excess_db):
    line = _line(random, line_hz)
    if eut in ("going idle", "going loud"):
        change_s, quiet_db = random.uniform(45, 220), excess_db - random.uniform(4, 30)
        levels_db = (excess_db, quiet_db) if eut == "going idle" else (quiet_db, excess_db)
        return [
            _scaled(line | {"until_s": change_s}, levels_db[0]),
            _scaled(line | {"from_s": change_s}, levels_db[1]),
        ]
    if eut == "two-line":
        neighbour = _line(random, line_hz + random.choice((-1, 1)) * random.uniform(170e3, 400e3))
        higher_peak = neighbour | {"quasi_peak_db": -random.uniform(10, 18)}
        return [_scaled(line, excess_db), _scaled(higher_peak, -4)]
    return [_scaled(line | _behaviour(random, eut, line_hz), excess_db)]


def _behaviour(random, eut, line_hz):
    if eut == "pulsed":
        pulse = {
            "rate_hz": _log_uniform(random, 5, 5e3),
            "width_s": _log_uniform(random, 1e-6, 1e-4),
        }
        return {"pulse": pulse, "quasi_peak_db": 0}
    if eut == "bursting":
        every_s = _log_uniform(random, 0.5, 60)
        length_s, first_s = every_s * random.uniform(0.05, 0.7), every_s * random.random()
        return {"burst": {"every_s": every_s, "length_s": length_s, "first_s": first_s}}
    if eut == "drifting":
        ppm_per_hz = 1e6 / line_hz
        drift_hz_s = random.choice((-1, 1)) * _log_uniform(random, 200, 10e3)
        return {"drift": {"ppm_s": drift_hz_s * ppm_per_hz, "most_ppm": 1.2e6 * ppm_per_hz}}
    if eut == "spread":
        return {"spread_percent": min(100 * random.uniform(0.2e6, 2e6) / line_hz, 3)}
    if eut == "broadband":
        half_hz = random.uniform(0.2e6, 1e6)
        return {"tones_hz": [], "band_hz": [line_hz - half_hz, line_hz + half_hz]}
    return {}


def _sequence(random, start_hz, eut):
    receiver = {"attenuation": random.choice((0, 10)) if start_hz < 400e6 else 0}
    # An engineer who knows that the EUT is fitful often listens for longer.
    if random.random() < (0.7 if eut in ("pulsed", "bursting") else 0.1):
        receiver["dwell"] = f"{_log_uniform(random, 0.05, 30):.3f} s"
    elif random.random() < 0.2:
        receiver["sweeps"] = 2
    return {
        "scheme": "gtem-6" if random.random() < 0.15 else "iec-3",
        "bands": [{"start": f"{start_hz:.0f} Hz", "stop": f"{start_hz + _SPAN_HZ:.0f} Hz"}],
        "eut": {"name": "Board", "size": ["10 cm", "4 cm", "8 cm"]},
        "ambient": random.random() < 0.85,
        "repeat_first": random.random() < 0.7,
        "receiver": receiver,
        "limit": {"name": "cispr32-b"},
        "final": {"peaks": random.choice((2, 3, 10))},
    }


def _bench(random, line_hz):
    cable = {"name": "Cable", "loss": float(site.cable_loss_db(line_hz))}
    return {
        "cell": {"kind": "gtem", "e0": site.E0, "septum_height": f"{site.SEPTUM_M} m"},
        "instruments": {"analyser": {"driver": random.choice(_ANALYSERS)}},
        "paths": [{"channel": "a", "receiver": "analyser", "corrections": [cable]}],
    }


def _spoil(random, case, start_hz):
    receiver = case.sequence["receiver"]
    match case.flaw:
        case "narrow RBW":
            receiver["rbw"] = random.choice(("10 kHz", "30 kHz"))
        case "average prescan":
            receiver["detector"] = "average"
        case "no finals":
            del case.sequence["final"]
        case "much attenuation":
            receiver["attenuation"] = 30
        case "overload":
            case.faults["overload"] = random.randint(1, 8)
        case "strong ambient":
            tone_hz = start_hz + 0.3e6
            level_dbm = 10 * math.log10(site.allowed_w(tone_hz) / 3) + 30 + random.uniform(-6, 15)
            case.world["path"] = {"ambient_tones": [(tone_hz, level_dbm)]}
        case "unknown loss":
            case.faults["cable-loss"] = random.uniform(2, 10)
        case "misplaced":
            case.faults["misplaced"] = random.randint(2, 3)
        case "e0 against septum":
            case.bench["cell"]["e0"] = site.E0 * random.uniform(2, 10)
        case "EUT too large":
            case.sequence["eut"]["size"] = [f"{random.randint(50, 90)} cm"] * 3
        case "EUT left off" | "EUT left on":
            case.sequence["ambient"] = True
            forgotten = "on" if case.flaw == "EUT left off" else "off"
            case.habits.ignores = f"Switch the EUT {forgotten}"
