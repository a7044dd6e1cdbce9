"""What must hold of the field and the dwell before an EUT is said to have withstood them."""

import numpy as np
import pytest
from pytest import approx

from fake_drivers import Rack, new_run
from labtem.actions.cell_modes import cutoff_scope, resonance_checks
from labtem.actions.field_checks import field_checks
from labtem.analysis.curve import Curve
from labtem.errors import BenchFault
from labtem.procedures.immunity.procedure import Immunity
from labtem.store.reading import Key, Measurement

from .test_immunity_rules import Trial, bench_data, check, sequence_of


@pytest.fixture
def trial():
    with new_run() as run:
        yield Trial(run)


def reflect(trial, reflection, when):
    sound = trial.rack["meter"].power_dbm

    def power_dbm(frequency_hz, channel):
        if channel == "2" and when():
            return sound(frequency_hz, "1") + 20 * np.log10(reflection)
        return sound(frequency_hz, channel)

    trial.rack["meter"].power_dbm = power_dbm


def test_a_reflection_that_comes_with_the_modulation_stops_the_run(trial):
    reflect(trial, 0.7, lambda: trial.generator.depth)
    with pytest.raises(BenchFault, match=r"high reflection: 0\.70"):
        trial.sit()
    assert True not in trial.looked


def test_a_reflection_during_the_dwell_comes_off_the_field(trial):
    trial.rack.bench.transmit.__dict__["max_reflection"] = 0.5
    reflect(trial, 0.28, lambda: len(trial.looked) > 2)
    result = trial.sit(frequencies=["100 MHz"])
    assert result.field_v_m == approx([10 * (1 - 0.28**2) ** 0.5], rel=5e-3)
    assert check(result, "field").outcome == "not made"


@pytest.mark.parametrize("look", ["modulated_", "held_"])
@pytest.mark.parametrize(
    ("name", "meter", "dbm"),
    [
        ("reflection", "reflected_dbm", -11),
        ("reflection", "reflected_dbm", -99),
        ("gain", "forward_dbm", -7),
        ("ratings", "forward_dbm", 15),
    ],
)
def test_every_stored_look_is_held_to_the_rules(trial, look, name, meter, dbm):
    values = {"frequency_hz": 1e8, "generator_dbm": -10, "forward_dbm": -10, "reflected_dbm": -50}
    values |= {f"{look}forward_dbm": -8.8, f"{look}reflected_dbm": -48.8, look + meter: dbm}
    arrays = {key: np.array([float(value)]) for key, value in values.items()}
    number = trial.run.add(Key("exposure", 1), {}, Measurement(arrays, {"am_depth": 0.8}))
    checks = field_checks([trial.run.reading(number)], trial.rack.bench)
    assert {one.name: one.outcome for one in checks}[name] == "not made"


@pytest.mark.parametrize(("table_dbm", "told"), [(9.6, ""), (9.4, "V/m (-0.6 dB)")])
def test_a_table_that_differs_from_e0_is_told(trial, table_dbm, told):
    trial.sit()
    # With e0 = 10, 1 V/m takes 10 dBm; a table that asks for less makes the field seem higher.
    table = Curve("table.csv", np.array([9e7, 2e8]), np.full((2, 1), table_dbm))
    trial.sequence = trial.sequence.model_copy(update={"forward_power": table})
    said = [one for one in trial.analysed().judgement.scope if "disagree" in one]
    assert [told in one for one in said] == ([True] if told else [])


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"modulation": {"rate": "34 Hz"}}, "pass"),
        ({"modulation": {"rate": "33 Hz"}}, "inconclusive"),
        ({"modulation": {"rate": "1 Hz", "depth": "0 %"}}, "pass"),
        ({"dwell": "21 ms"}, "pass"),
        ({"dwell": "19 ms"}, "inconclusive"),
    ],
)
def test_a_dwell_must_outlast_the_modulation_and_a_look(trial, changes, verdict):
    assert trial.sit(**changes).judgement.verdict == verdict


@pytest.mark.parametrize(
    ("table_hz", "names"), [(None, ["resonance"]), (183e6, ["resonance"]), (184e6, [])]
)
def test_only_a_measured_field_is_known_at_a_resonance(table_hz, names):
    geometry = {"width": "1.003 m", "height": "0.6 m", "septum_width": "0.721 m"}
    geometry |= {"body_length": "1.003 m", "taper_length": "1.012 m"}
    bench = Rack(bench_data() | {"cell": {"kind": "tem", "geometry": geometry}}).bench
    table = table_hz and Curve("table.csv", np.array([8e7, table_hz, 2e8]), np.zeros((3, 1)))
    frequency_hz = np.array([90e6, 184e6])
    assert [one.name for one in resonance_checks(frequency_hz, bench, table)] == names
    assert cutoff_scope(frequency_hz, bench.cell)[0].endswith("TEM: 184 MHz.")
    assert cutoff_scope(frequency_hz[:1], bench.cell) == []


@pytest.mark.parametrize(("over_db", "doubted"), [(2.9, False), (3.1, True), (-3.1, False)])
def test_an_e0_that_would_weaken_the_field_gives_no_pass(over_db, doubted):
    data = bench_data(50**0.5 / 0.5 * 10 ** (over_db / 20))
    data["cell"]["septum_height"] = "0.5 m"
    findings = Immunity(sequence_of(), Rack(data).bench).review([]).findings
    assert any(one.bars_a_pass for one in findings) == doubted


def test_keys_with_no_effect_are_told():
    sequence = sequence_of(
        reaction_time="2 s",
        modulation={"depth": "0 %", "rate": "1 Hz"},
        threshold={"range": "0 dB", "resolution": "1 dB"},
    )
    findings = Immunity(sequence, Rack(bench_data()).bench).review([]).findings
    names = ["reaction_time", "modulation.rate", "threshold.resolution"]
    assert [one.name for one in findings] == names
