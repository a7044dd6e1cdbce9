"""Random immunity tests: a few frequencies, watched by a monitor or by the operator."""

import math

from benchmarks.audit import site
from benchmarks.audit.case import Case

AM_DEPTH = 0.8
MOST_GAIN_DB, COUPLING_DB = 41.0, 40.0
MONITOR_VOLTS = (4.75, 5.25)
_EUTS = ("steady", "late", "brief", "crashing", "crashing late", "over-range")
_FLAWS = (
    "pad before the sensors",
    "pad before the cell",
    "wrong coupler",
    "amplifier over its gain",
    "amplifier trips",
    "amplifier sags",
    "amplifier compresses",
    "high reflection",
    "dead sensor",
    "e0 against septum",
)


def draw(random, sound):
    eut = "steady" if sound else random.choice(_EUTS)
    flaw = None if sound or random.random() < 0.55 else random.choice(_FLAWS)
    field_v_m, dwell_s = random.choice((3, 10, 20)), random.choice((0.5, 1, 1, 2))
    first_hz = 1e6 * random.randint(80, 900)
    steps_hz = [round(first_hz * 1.01**step) for step in range(random.randint(1, 3))]
    withstands_db = 3 if sound else random.choice((3, -1, -1, -5)) - random.uniform(0, 2)
    weak_hz = random.choice(steps_hz)
    crest_v_m = field_v_m * (1 + AM_DEPTH)
    crest_dbm = 20 * math.log10(crest_v_m / site.E0) + 30
    termination_dbm = round(crest_dbm + random.choice((4, 4, 6, 12)), 1)
    transmit = {
        "failure_v_m": crest_v_m * 10 ** (withstands_db / 20),
        "failure_band_hz": (weak_hz * 0.999, weak_hz * 1.001),
        "amplifier_saturation_dbm": 53,
        "termination_rating_dbm": termination_dbm,
        **_behaviour(random, eut, dwell_s),
    }
    sequence = _sequence(random, steps_hz, field_v_m, dwell_s)
    bench = _bench(random, termination_dbm, "monitor" in sequence)
    case = Case("immunity", eut, flaw, sequence, bench, {"transmit": transmit})
    _spoil(random, case, crest_dbm)
    case.habits.reaction_s = random.uniform(0.2, 0.9)
    if random.random() < 0.15:
        case.habits.stops_at_s = random.uniform(0, len(steps_hz) * dwell_s)
    return case


def _behaviour(random, eut, dwell_s):
    late = {"failure_delay_s": dwell_s * random.uniform(0.7, 0.98)}
    return {
        "steady": {},
        "late": late,
        "brief": {
            "failure_delay_s": dwell_s * random.uniform(0.1, 0.6),
            "failure_length_s": random.uniform(0.01, 0.35),
        },
        "crashing": {"failure_latches": True},
        "crashing late": late | {"failure_latches": True},
        "over-range": {"upset_reading": 9.9e37, "failure_latches": random.random() < 0.3},
    }[eut]


def _sequence(random, steps_hz, field_v_m, dwell_s):
    positions = [{"up": "top", "toward_port": "front"}, {"up": "front", "toward_port": "right"}]
    sequence = {
        "procedure": "immunity",
        "frequencies": [f"{step_hz} Hz" for step_hz in steps_hz],
        "field": f"{field_v_m} V/m",
        "dwell": f"{dwell_s} s",
        "positions": positions[: random.choice((1, 1, 2))],
        "eut": {"name": "Board", "size": ["10 cm", "4 cm", "8 cm"]},
        "threshold": random.choice(({"range": 0}, {"range": 10, "resolution": 3})),
    }
    if random.random() < 0.65:
        low, high = MONITOR_VOLTS
        sequence["monitor"] = {"function": "dc-volts", "min": low, "max": high}
    return sequence


def _bench(random, termination_dbm, monitored):
    coupler = [{"name": "Coupler", "loss": COUPLING_DB}]
    instruments = {
        "generator": {"driver": random.choice(("rs-smb", "keysight-mxg", "siglent-ssg"))},
        "meter": {"driver": "keysight-e4419"},
    }
    if monitored:
        instruments["monitor"] = {"driver": "scpi-multimeter"}
    return {
        "cell": {"kind": "gtem", "e0": site.E0, "septum_height": f"{site.SEPTUM_M} m"},
        "instruments": instruments,
        "transmit": {
            "amplifier_gain": MOST_GAIN_DB,
            "forward": {"channel": "1", "corrections": coupler},
            "reflected": {"channel": "2", "corrections": coupler},
            "ratings": {
                "amplifier_input": "5 dBm",
                "amplifier_output": "50 dBm",
                "sensor": "20 dBm",
                "termination": f"{termination_dbm} dBm",
                "field": "150 V/m",
            },
        },
    }


def _spoil(random, case, crest_dbm):
    transmit = case.world["transmit"]
    match case.flaw:
        case "pad before the sensors":
            transmit["sensor_pad_db"] = random.choice((3, 6, 6, 8, 20))
        case "pad before the cell":
            transmit["cell_pad_db"] = random.choice((3, 6, 10))
        case "wrong coupler":
            transmit["coupling_db"] = random.choice((30, 34, 36, 50))
        case "amplifier over its gain":
            transmit["amplifier_gain_db"] = MOST_GAIN_DB + random.uniform(3, 10)
        case "amplifier trips":
            at_s = 20 * random.randint(0, 2) + random.uniform(0, 3)
            transmit["amplifier_trip_s"] = (at_s, at_s + random.uniform(1, 30))
        case "amplifier sags":
            transmit["amplifier_sag_db_s"] = random.uniform(0.1, 1.5)
        case "amplifier compresses":
            transmit["amplifier_saturation_dbm"] = crest_dbm + random.uniform(-6, 1)
        case "high reflection":
            case.faults["reflection"] = random.uniform(0.25, 0.7)
        case "dead sensor":
            case.faults["dead-sensor"] = 1
        case "e0 against septum":
            case.bench["cell"]["e0"] = site.E0 * random.uniform(2, 4)
