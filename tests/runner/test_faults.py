"""Every fault at every step of a 12-position run: the right result or a clear end, and RF off."""

import pytest
from pytest import approx

from support import FULL_COUNTS, witness

CURED = [
    "late-reply",
    "dropped-link",
    "cut-block",
    "garbage",
    "instrument-error",
    "overload",
    "controller-reset",
]


def steps_for(fault):
    """All twelve, or the first, the last, and one between that no other fault has."""
    between = 2 + [*CURED, "stall", "misplaced"].index(fault)
    return range(1, 13) if FULL_COUNTS else (1, between, 12)


@pytest.fixture
def run(labtem, edit):
    sequence = edit("gtem-12.toml", frequencies=["100 MHz"], repeat_first=True)

    def call(fault):
        waited_for = "positioner" if "stall" in fault else "vna"
        quick = {f"instruments__{waited_for}__timeout": "0.3 s"}
        bench = edit("benches/gtem-coupled.toml", **quick)
        ended = labtem(
            "run", sequence, "--simulate-bench", bench, "--fault", fault, "--out", "run", "--json"
        )
        state = witness("run")["state"]
        assert not state["rf_on"] and not state["moving"] and not state["cell_opened_with_rf_on"]
        return ended

    return call


def assert_right(ended):
    truth = witness("run")["truth"]
    assert ended.code == 0, ended.err
    assert ended.json["radiated_power_dbm"] == approx(truth["radiated_power_dbm"], abs=0.02)
    assert ended.json["phase_deg"][0] == approx(truth["phase_deg"][0], abs=0.5)


@pytest.mark.parametrize(("fault", "step"), [(f, step) for f in CURED for step in steps_for(f)])
def test_a_passing_fault_is_cured(run, fault, step):
    ended = run(f"{fault}={step}")
    assert_right(ended)
    assert "trying again" in ended.json["warnings"][-1]


@pytest.mark.parametrize("step", steps_for("stall"))
def test_a_stall_stops_the_run_which_can_then_be_resumed(run, labtem, step):
    ended = run(f"stall={step}")
    assert ended.code == 3 and "stalled" in ended.err
    assert_right(labtem("resume", "run", "--json"))


@pytest.mark.parametrize("step", steps_for("misplaced"))
def test_a_misplaced_eut_is_named_and_inconclusive(run, step):
    ended = run(f"misplaced={step}")
    assert ended.code == 4 and ended.json["misplaced_positions"] == [step]


def test_retries_are_bounded(run, labtem):
    ended = run("dead-link=5")
    assert ended.code == 3 and "3 attempts" in ended.err and "labtem resume run" in ended.err
    assert_right(labtem("resume", "run", "--json"))
    assert witness("run")["state"]["readings"] == 13 - 4 + 1  # and one check of the phase


@pytest.mark.parametrize("fault", CURED[:-1])
def test_faults_of_the_analyser_with_a_generator_on(labtem, edit, fault):
    bench = edit("benches/gtem.toml", instruments__analyser__timeout="0.3 s")
    sequence = edit("gtem-6.toml", frequencies=["100 MHz"], drive="0 dBm")
    found = labtem(
        "run", sequence, "--simulate-bench", bench, "--fault", fault, "--out", "run", "--json"
    ).json
    seen = witness("run")
    assert found["radiated_power_dbm"] == approx(seen["truth"]["radiated_power_dbm"], abs=0.1)
    assert not seen["state"]["rf_on"]
