import pytest

GRID = {"bands": None, "criteria": {"relaxed_deviation": "5 dB", "share_of_frequencies": "50 %"}}


@pytest.mark.parametrize("frequencies", [["80 MHz"], ["80 MHz", "90 MHz"]])
def test_relaxed_criteria_need_a_frequency_to_apply_to(labtem, edit, frequencies):
    sequence = edit("field-verification.toml", frequencies=frequencies, **GRID)
    told = "relaxed_deviation has no effect" in str(labtem("check", sequence, "--json").json)
    assert told == (len(frequencies) == 1)
