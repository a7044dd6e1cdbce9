"""What an exposure tells the plan about itself."""

import pytest

from field_support import bench
from labtem.actions.levelling import StandardField
from labtem.actions.transmitter import Transmitter
from labtem.procedures.immunity.exposure import Exposure, Watch
from labtem.procedures.immunity.sequence import Monitor

MONITOR = Monitor(function="dc-volts", min=4.75, max=5.25)


@pytest.mark.parametrize(
    ("monitor", "role", "seconds"), [(MONITOR, "monitor", 3.5), (None, "operator", 5.5)]
)
def test_only_an_operator_is_given_time_to_react(monitor, role, seconds):
    field = StandardField(Transmitter(bench(), 1e7), 30, Watch(3, monitor))
    exposure = Exposure(field, 10, monitor, reaction_s=2)
    assert (exposure.roles[-1], exposure.seconds) == (role, seconds)
