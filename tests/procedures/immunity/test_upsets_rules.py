"""Which of several upsets decides."""

import math

import pytest

from field_support import outcomes
from labtem.procedures.immunity.analyse import Upset
from labtem.procedures.immunity.verdict import upsets_check


def upset(field_v_m, note=""):
    return Upset(
        frequency_hz=1e8,
        position=1,
        field_v_m=field_v_m,
        readings=[3, 4],
        seen="the operator marked it during the dwell",
        taken_again=False,
        criterion="",
        note=note,
    )


@pytest.mark.parametrize(
    ("fields_v_m", "outcome"),
    [
        ([math.nan, 10], "failed"),
        ([20, 10], "failed"),
        ([math.nan], "not made"),
        ([20], "not made"),
    ],
)
def test_an_upset_in_an_unknown_or_stronger_field_hides_no_other(fields_v_m, outcome):
    check = upsets_check([upset(field_v_m) for field_v_m in fields_v_m], 2, 10)
    assert outcomes([check]) == {"upsets": outcome}


def test_the_readings_and_the_whole_note_are_given():
    said = upsets_check([upset(10, "Lost RX")], 2, 10).detail
    assert "(reading 3, 4)" in said and said.endswith("Lost RX.")
