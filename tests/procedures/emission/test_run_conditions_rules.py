"""What a sequence shows beforehand, and what a run's readings show afterwards."""

from types import SimpleNamespace

import numpy as np
import pytest

from labtem.config.document import Document
from labtem.procedures.emission.run_conditions import plan_cautions, run_checks
from labtem.procedures.emission.sequence import EmissionSequence

BAND = {"start": "100 MHz", "stop": "120 MHz"}


def sequence(**keys):
    data = {"scheme": "iec-3", "bands": [BAND], "limit": {"name": "cispr32-b"}} | keys
    return Document.of_options().parse(EmissionSequence, data)


@pytest.mark.parametrize(
    ("keys", "caution"),
    [
        ({}, ""),
        ({"final": {"dwell": "0.5 s"}}, ""),
        ({"final": {"dwell": "0.4 s"}}, "In the final readings, a dwell of 0.4 s"),
        ({"receiver": {"detector": "quasi-peak", "dwell": "1 ms"}}, "In the scan, a dwell"),
        ({"receiver": {"rbw": "9 kHz"}}, "an RBW of 9 kHz"),
        ({"receiver": {"rbw": "9 kHz"}, "limit": None}, ""),
        ({"bands": [BAND | {"step": "120 kHz"}]}, ""),
        ({"bands": [BAND | {"step": "130 kHz"}]}, "too far apart"),
        ({"bands": [BAND | {"step": "1 MHz"}], "drive": "-20 dBm"}, ""),
    ],
)
def test_cautions_before_the_run(keys, caution):
    cautions = plan_cautions(sequence(**keys))
    assert [caution in text for text in cautions] == ([True] if caution else [])


def run_with(stage, ends_hz, **settings):
    arrays = {"frequency_hz": np.array(ends_hz), "level_dbm": np.zeros(2)}
    reading = SimpleNamespace(arrays=arrays, settings={"rbw_hz": 120e3} | settings)
    return SimpleNamespace(readings=lambda name: [reading] if name == stage else [])


@pytest.mark.parametrize(
    ("stage", "ends_hz", "settings", "not_made"),
    [
        ("scan", [100e6, 112e6], {"detector": "quasi-peak", "sweep_time_s": 50}, []),
        ("scan", [100e6, 112e6], {"detector": "quasi-peak", "sweep_time_s": 49}, ["dwell"]),
        ("final", [100e6, 100.06e6], {"detector": "quasi-peak", "sweep_time_s": 0.4}, ["dwell"]),
        ("scan", [10e6, 9e9], {"rbw_hz": 9e3}, ["RBW"]),
        ("scan", [29.9e6, 30.1e6], {"rbw_hz": 9e3, "spot_hz": 30e6}, []),
        ("ambient", [100e6, 112e6], {"rbw_hz": 9e3}, []),
    ],
)
def test_settings_as_read_back(stage, ends_hz, settings, not_made):
    checks = run_checks(run_with(stage, ends_hz, **settings), sequence())
    assert [check.name for check in checks if check.outcome == "not made"] == not_made


@pytest.mark.parametrize("keys", [{"limit": None}, {"drive": "-20 dBm"}])
def test_no_conditions_hold_with_no_limit_or_for_a_driven_eut(keys):
    stepped = sequence(bands=[BAND | {"step": "1 MHz"}], **keys)
    assert run_checks(run_with("scan", [100e6, 112e6], rbw_hz=9e3), stepped) == []


@pytest.mark.parametrize("rbw_hz", [120e3, None])
def test_a_final_dwells_for_its_whole_sweep(rbw_hz):
    run = run_with(
        "final", [100e6, 100.06e6], detector="quasi-peak", sweep_time_s=0.5, rbw_hz=rbw_hz
    )
    assert {check.outcome.value for check in run_checks(run, sequence())} == {"passed"}


def test_a_sweep_is_checked_up_to_its_last_point_and_only_for_what_it_states():
    run = run_with("scan", [2e9, 2.1e9], rbw_hz=1e6)
    assert [check.name for check in run_checks(run, sequence())] == ["detector type", "RBW"]
    run.readings("scan")[0].arrays["frequency_hz"] = np.array([9e8, 9.5e8, 1.1e9])
    run.readings("scan")[0].settings["rbw_hz"] = 120e3
    assert run_checks(run, sequence())[-1].outcome == "not made"
