"""The first tests of the audit of verdicts."""

import pytest

from benchmarks.audit.tally import Tally, audit


@pytest.mark.slow
def test_no_pass_is_wrong_and_every_sound_test_passes():
    tally = Tally()
    for seed in range(40):
        tally.add(seed, audit(seed))
    assert tally.clean, str(tally)
    assert tally.sound >= 5 and tally.truly_failing >= 5
