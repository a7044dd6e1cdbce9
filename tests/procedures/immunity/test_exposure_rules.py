"""What one exposure plans, watches and keeps."""

from types import SimpleNamespace

import pytest

from fake_drivers import Person, Rack
from field_support import bench
from labtem.actions.levelling import StandardField
from labtem.actions.transmitter import Transmitter
from labtem.procedures.immunity.exposure import Exposure, Watch
from labtem.procedures.immunity.sequence import Monitor
from labtem.runner.live_bench import LiveBench
from labtem.runner.transcript import Transcript
from labtem.store.reading import Measurement

MONITOR = Monitor(function="dc-volts", min=4.75, max=5.25)


@pytest.mark.parametrize(
    ("monitor", "role", "seconds"), [(MONITOR, "monitor", 3.5), (None, "operator", 5.5)]
)
def test_only_an_operator_is_given_time_to_react(monitor, role, seconds):
    field = StandardField(Transmitter(bench(), 1e7), 30, Watch(3, monitor))
    exposure = Exposure(field, 10, monitor, reaction_s=2)
    assert (exposure.roles[-1], exposure.seconds) == (role, seconds)


def exposed(monitor, volts=()):
    """A dwell of 40 ms with no levelling. An operator presses Enter while given time to react."""
    instruments = {"generator": {"driver": "rs-smb"}, "monitor": {"driver": "scpi-multimeter"}}
    rack = Rack({"cell": {"kind": "tem", "e0": 10}, "instruments": instruments})
    person, readings = Person(rack), iter(volts)
    person.watch, person.late_upset = (lambda seconds: False), (lambda seconds: seconds > 0)
    rack["monitor"].value = lambda function: next(readings)
    live = LiveBench(rack.preflight, Transcript(None), person, time_scale=0)
    live.open("monitor")
    field = SimpleNamespace(
        transmitter=Transmitter(bench(), 1e7),
        take=lambda live: Measurement(Watch(0.04, monitor).observe(live), {"am_depth": 0.8}),
    )
    return Exposure(field, 10, monitor, reaction_s=2).take(live), live


def test_the_whole_exposure_is_kept_with_the_depth_that_its_am_is_judged_by():
    whole, live = exposed(MONITOR, [5, 5, 5, 0])
    assert whole.arrays["monitor_at_s"].tolist() == [0.02, 0.04]
    assert whole.arrays["upset"].tolist() == [1] and whole.arrays["upset"].dtype == float
    assert whole.settings == {"am_depth": 0.8} and live.seen_so_far is whole


def test_an_enter_in_the_reaction_time_is_stored_as_a_late_upset():
    whole, _ = exposed(None)
    assert whole.arrays["upset"].tolist() == whole.arrays["marked_late"].tolist() == [1]
