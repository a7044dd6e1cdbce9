from xml.etree import ElementTree

import pytest

from support import SEQUENCES


@pytest.mark.parametrize("by_hand", [False, True], ids=["bench says so", "only the twins say so"])
def test_junit_is_marked_simulated_after_a_fault(served, labtem, by_hand):
    quick = {"instruments__positioner__timeout": "0.2 s"}
    _, bench = served("gtem-motorised", {"stall": 1}, by_hand=by_hand, **quick)
    ended = labtem("run", SEQUENCES / "iec-3.toml", "--bench", bench, "--junit", "out.xml")
    assert ended.code == 3
    assert ElementTree.parse("out.xml").getroot().get("name") == "SIMULATED iec-3"


def test_each_check_is_a_test_case(labtem, edit):
    sequence = edit("iec-3.toml", limit__name="cispr32-b", title="<&\x01")
    found = labtem("run", sequence, "--simulate", "--junit", "out.xml", "--json").json
    kinds = {"passed": "system-out", "failed": "failure", "not made": "error"}
    cases = [(case.get("name"), case[0].tag) for case in ElementTree.parse("out.xml").getroot()]
    assert cases == [
        ("verdict", "failure"),
        *((c["name"], kinds[c["outcome"]]) for c in found["checks"]),
    ]
