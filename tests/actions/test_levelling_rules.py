"""The loop, against instruments that are a few lines of arithmetic."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest
from pytest import approx

from field_support import bench
from labtem.actions.envelope import Envelope
from labtem.actions.levelling import StandardField
from labtem.actions.transmitter import Transmitter
from labtem.errors import BenchFault, InputError
from labtem.runner.preflight import Preflight


@dataclass
class Instruments:
    """Generator, amplifier, meters and observer in one. `errors_db` go to successive readings."""

    gain_db: float = 38
    reflection: float = 0.1
    read_back_db: float = 0
    modulates: bool = True
    errors_db: tuple = ()
    dwell_change_db: float = 0
    depth: float = 0.5  # as the last user left it
    levels_dbm: list = field(default_factory=list)  # that were turned on
    allowed_dbm: list = field(default_factory=list)
    looks: int = 0
    seen_so_far = None
    role, seconds = "operator", 2

    def __getitem__(self, role):
        assert role in ("generator", "meter", "voltmeter")
        return self

    def check_level(self, role, level_dbm):
        assert role == "generator"
        self.allowed_dbm.append(level_dbm)

    def keep(self, seen):
        self.seen_so_far = seen

    def modulate(self, depth, rate_hz=None):
        self.depth, self.rate_hz = (depth if self.modulates else 0), rate_hz

    def tune(self, frequency_hz, level_dbm):
        assert frequency_hz == 1e7 and level_dbm == self.allowed_dbm[-1]
        self.set_dbm = level_dbm + self.read_back_db
        return {"level_dbm": self.set_dbm}

    def rf_on(self):
        self.levels_dbm.append(self.set_dbm)

    def forward_dbm(self):
        error_db = self.errors_db[self.looks] if self.looks < len(self.errors_db) else 0
        return (
            self.levels_dbm[-1] + self.gain_db + 10 * math.log10(1 + self.depth**2 / 2) + error_db
        )

    def power_dbm(self, frequency_hz, channel):
        assert frequency_hz == 1e7
        coupled_dbm = self.forward_dbm() - 40
        if channel == "1":
            return coupled_dbm
        self.looks += 1
        return coupled_dbm + 20 * math.log10(self.reflection)

    def value(self, function):
        assert function == "ac-volts"
        return math.sqrt(50 * 10 ** (self.forward_dbm() / 10 - 3))

    def observe(self, live):
        self.kept_before_dwell = live.seen_so_far
        self.gain_db += self.dwell_change_db
        return {"upset": np.array([1])}


def standard(live, given=None, on_forward=False, **envelope):
    return StandardField(
        Transmitter(given or bench(), 1e7), 30, live, on_forward, Envelope(**envelope)
    )


def take(live, given=None, **options):
    return standard(live, given, **options).take(live)


@pytest.mark.parametrize(("on_forward", "last_dbm"), [(False, -7.96), (True, -8)])
def test_the_field_comes_from_below(on_forward, last_dbm):
    live = Instruments()
    found = take(live, on_forward=on_forward)
    assert live.levels_dbm == approx([-25, last_dbm - 1, last_dbm])
    assert found.arrays["generator_dbm"] == approx(live.levels_dbm)
    assert found.arrays["held_forward_dbm"] == approx([last_dbm - 2])
    assert found.arrays["frequency_hz"] == [1e7] and found.arrays["upset"] == [1]
    assert found.settings.items() >= {"target_dbm": 30, "am_depth": 0}.items()


@pytest.mark.parametrize(
    ("errors_db", "steps"),
    [
        ((0, 0, 0.039), 3),
        ((0, 0, -0.041, -0.041), 4),
        ((0, 0, 0.49, 0.49), 4),
        ((0, 0, 0.1, 0.175), 4),
    ],
)
def test_the_loop_settles_closely_and_at_last_less_closely(errors_db, steps):
    live = Instruments(errors_db=errors_db + errors_db[-1:])
    take(live, on_forward=True)
    assert len(live.levels_dbm) == steps


@pytest.mark.parametrize(
    ("flaw", "cause", "steps"),
    [
        ({"gain_db": 48}, "amplifier_gain", 1),
        ({"gain_db": 20}, "amplifier that is off", 1),
        ({"gain_db": math.nan}, "no number", 1),
        ({"reflection": 0.3}, "high reflection", 1),
        ({"reflection": 1e-4}, "reads nothing", 2),
        ({"errors_db": (0, -1.1)}, "amplifier compression: its output", 2),
        ({"errors_db": (0, 0, 0.51)}, "over its target", 3),
        ({"errors_db": (0, 0, 0.1, 0.185)}, "4 readings: an unsteady", 4),
        ({"errors_db": (0, 0, -0.1, -0.19)}, "4 readings: an unsteady", 4),
        ({"errors_db": (0, 0, -0.1, -0.21)}, "4 readings: amplifier compression", 4),
        ({"errors_db": (0, -0.15, -0.05, -0.21)}, "4 readings: amplifier compression", 4),
        ({"read_back_db": 0.11}, "reads back -24.89 dBm. Readings: none", 0),
        ({"read_back_db": math.nan}, "reads back", 0),
    ],
)
def test_a_flaw_stops_the_loop_at_once(flaw, cause, steps):
    live = Instruments(**flaw)
    with pytest.raises(BenchFault, match=f"^at 10 MHz, .*{cause}"):
        take(live, on_forward=True)
    assert len(live.levels_dbm) == steps and live.seen_so_far is None


def test_a_generator_may_round_its_level():
    assert take(Instruments(read_back_db=0.02)).arrays["generator_dbm"][0] == approx(-24.98)
    coarse = Instruments(read_back_db=0.1, errors_db=(0, 0, -0.1, -0.1))
    assert take(coarse, on_forward=True).arrays["generator_dbm"][0] == approx(-24.9)


@pytest.mark.parametrize(("gain_db", "rating_dbm"), [(34, 34.5), (40.9, 28.5)])
def test_a_step_that_could_exceed_a_rating_is_never_made(gain_db, rating_dbm):
    """Behind a 6 dB pad the most gain decides; with meters that read high, they do."""
    live = Instruments(gain_db=gain_db)
    with pytest.raises(BenchFault, match=r"refused.*termination.*: generator_dbm -25.00, f"):
        take(live, bench(ratings={"termination": f"{rating_dbm} dBm"}))
    assert live.levels_dbm == [-25]


def test_a_step_is_refused_for_the_crest_to_come():
    live = Instruments()
    with pytest.raises(BenchFault, match=r"refused.*termination"):
        take(live, bench(ratings={"termination": "36.5 dBm"}), am_depth=0.8)
    assert len(live.levels_dbm) == 2


def test_meters_that_jump_over_a_rating_stop_the_loop():
    live = Instruments(gain_db=40, errors_db=(0, 0, 0.3))
    with pytest.raises(BenchFault, match=r"termination.*going by the meters"):
        take(live, bench(ratings={"termination": "30.2 dBm"}), on_forward=True)


@pytest.mark.parametrize("route", [{}, {"voltage_up_to": "1 GHz"}])
def test_am_must_be_there(route):
    live = Instruments()
    found = take(live, bench(**route), am_depth=0.8, am_rate_hz=400)
    assert (live.depth, live.rate_hz, found.settings["am_depth"]) == (0.8, 400, 0.8)
    assert found.arrays.keys() & {"modulated_volts", "modulated_forward_dbm"}
    assert len(found.arrays["generator_dbm"]) == 3
    with pytest.raises(BenchFault, match=r"0\.00 dB, not 0\.19 dB"):
        take(Instruments(modulates=False), bench(**route), am_depth=0.3)


@pytest.mark.parametrize("route", [{}, {"voltage_up_to": "1 GHz"}])
@pytest.mark.parametrize(
    ("change_db", "cause"), [(-60, "during the dwell"), (math.nan, "no number")]
)
def test_an_amplifier_that_trips_in_the_dwell_stops_the_run_and_what_was_seen_is_kept(
    route, change_db, cause
):
    live = Instruments(dwell_change_db=change_db)
    with pytest.raises(BenchFault, match=cause):
        take(live, bench(**route), am_depth=0.8)
    assert live.seen_so_far.arrays["upset"] == [1]
    assert live.seen_so_far.arrays.keys() & {"held_volts", "held_forward_dbm"}
    assert live.kept_before_dwell.arrays.keys() >= {"frequency_hz", "generator_dbm"}


def test_what_was_observed_is_kept_if_the_last_look_at_the_meters_fails():
    live = Instruments(errors_db=(0, 0, 0, None))
    with pytest.raises(TypeError):
        take(live)
    assert live.seen_so_far.arrays["upset"] == [1]


@pytest.mark.parametrize(
    ("changes", "depth", "cause"),
    [
        ({"ratings": {"termination": "29.9 dBm"}}, 0, "10 MHz, 30.0 dBm is over"),
        ({"ratings": {"termination": "35 dBm"}}, 0.8, "crest of the modulation, 35.1 dBm"),
        ({"distance": "0.3 m"}, 0, "transmit.distance"),
        ({"amplifier_gain": "19 dB"}, 0, "11.0 dBm is over the bench's limit"),
        ({"amplifier_gain": "140 dB"}, 0, "not -125.0 dBm"),
    ],
)
def test_what_cannot_work_is_refused_before_the_run(changes, depth, cause):
    given = bench(**changes)
    with pytest.raises(InputError, match=cause):
        standard(Instruments(), given, am_depth=depth).checked(Preflight(given))


def test_a_sound_field_is_planned_with_its_roles_and_time():
    planned = standard(Instruments()).checked(Preflight(bench()))
    assert (planned.roles, planned.seconds) == (("generator", "meter", "meter", "operator"), 4)
    with pytest.raises(InputError, match="covers"):
        StandardField(Transmitter(bench(), 1), 30, Instruments()).checked(Preflight(bench()))
