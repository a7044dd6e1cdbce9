import pytest

GRID = {"bands": None, "criteria": {"relaxed_deviation": "5 dB", "share_of_frequencies": "50 %"}}


@pytest.mark.parametrize("frequencies", [["80 MHz"], ["80 MHz", "90 MHz"]])
def test_relaxed_criteria_need_a_frequency_to_apply_to(labtem, edit, frequencies):
    sequence = edit("field-verification.toml", frequencies=frequencies, **GRID)
    told = "relaxed_deviation has no effect" in str(labtem("check", sequence, "--json").json)
    assert told == (len(frequencies) == 1)


@pytest.mark.parametrize(("driver", "axis"), [("grbl", "X"), ("ets-2090", "1")])
def test_homing_is_for_grbl_alone(labtem, edit, driver, axis):
    bench = edit(
        "benches/tem-transmit.toml",
        instruments__positioner__driver=driver,
        axes__rotator__axis=axis,
    )
    ended = labtem("check", edit("probe-calibration.toml"), "--bench", bench, "--json")
    assert ("homing has no effect" in str(ended.json)) == (driver != "grbl")
