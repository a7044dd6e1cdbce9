"""A final reading, against an analyser that follows a script."""

from types import SimpleNamespace

import numpy as np
import pytest

from labtem.actions.final_reading import FinalReading
from labtem.actions.spectrum import Spectrum
from labtem_drivers import Sweep
from labtem_drivers.roles import Trace


class Bench(dict):
    """`level` gives the line's level in a sweep that is tuned to it."""

    def __init__(self, level, line_hz=100e6):
        self.level, self.line_hz, self.sweeps, self.kept = level, line_hz, [], None
        self["analyser"], self.capabilities = self, SimpleNamespace(attenuation_db=10)

    def route(self, switch):
        self.switch = switch

    def keep(self, measurement):
        self.kept = measurement

    def measure(self, sweep):
        self.sweeps.append(sweep)
        frequency = np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points)
        level = np.where(abs(frequency - self.line_hz) < 5e3, self.level(sweep), -100.0)
        return Trace(frequency, level, overloaded=level.max() > sweep.attenuation_db)


def take(bench, expected_dbm=-50):
    path = SimpleNamespace(switch={})
    spot = Spectrum(Sweep(99.94e6, 100.06e6, 11, 120e3, "peak", 0, time_s=1), path, 100e6)
    search = Sweep(99.4e6, 100.6e6, 21, 120e3, "peak", 0)
    return FinalReading(spot, ("quasi-peak",), expected_dbm, search, 15).take(bench)


def dwells(bench):
    return [(sweep.detector[0], sweep.time_s) for sweep in bench.sweeps]


SHORT = [("p", 1), ("q", 1), ("p", 1)]


@pytest.mark.parametrize(
    ("peak", "weighted", "expected"),
    [
        (-51, -57, SHORT),
        (-50, -56.1, [*SHORT, ("p", 1), ("q", 15), ("p", 1)]),
        (-51.1, -52, [("p", 1), *SHORT, ("p", 15), ("p", 15), ("q", 15), ("p", 15)]),
    ],
)
def test_it_listens_longer_for_a_line_that_is_low_or_fluctuates(peak, weighted, expected):
    bench = Bench(lambda sweep: peak if sweep.detector == "peak" else weighted)
    taken = take(bench)
    assert dwells(bench) == expected
    assert (taken.settings["witness_dbm"], taken.arrays["level_dbm"].max()) == (peak, weighted)


def test_a_burst_is_caught_by_the_long_dwell():
    taken = take(Bench(lambda sweep: -50 if sweep.time_s == 15 else -100))
    assert taken.settings["witness_dbm"] == taken.arrays["level_dbm"].max() == -50


def test_a_position_that_showed_only_noise_is_read_once():
    take(bench := Bench(lambda sweep: -100), expected_dbm=None)
    assert dwells(bench) == SHORT


def test_a_line_that_moved_is_found_again():
    taken = take(Bench(lambda sweep: -50, line_hz=100.3e6))
    assert taken.arrays["frequency_hz"][5] == 100.3e6 and taken.settings["witness_dbm"] == -50


def test_a_line_that_goes_during_the_dwell_has_no_witness():
    bench = Bench(lambda sweep: -50 if len(bench.sweeps) < 3 else -100)
    assert take(bench).settings["witness_dbm"] == -100


def test_an_overloaded_sweep_is_repeated_and_its_level_kept():
    bench = Bench(lambda sweep: 5 if len(bench.sweeps) == 2 else -50)
    said = take(bench).settings
    assert not said["overloaded"] and said["markers"] == bench.kept.settings["markers"]
    assert [marker["level_dbm"] for marker in said["markers"][:4]] == [-50, 5, -50, -50]
    assert take(Bench(lambda sweep: 20)).settings["overloaded"]
