"""Published readings and NEC-2 wire models, through `labtem analyse`."""

import json

import numpy as np
import pytest
from pytest import approx

from support import DATA


@pytest.fixture
def analysed(labtem):
    def call(name, e0):
        path = DATA / f"{name}.csv"
        ended = labtem("analyse", path, "--scheme", name.split(".")[1], "--e0", e0, "--json")
        assert ended.code == 0
        return ended.json

    return call


@pytest.mark.parametrize(("example", "last"), [(1, 0.4), (2, 0)])
def test_tn1059_worked_examples(analysed, example, last):
    found = analysed(f"published/tn1059-example-{example}.tem-6", 11.83)
    assert found["electric_moment"][0] == approx([1.4, 1.8, 1.6], rel=3e-3)
    assert found["magnetic_moment"][0] == approx([0.8, 0.6, last], abs=3e-3)
    phases = [0, 80, 60, -80, -60, -45][: 6 if last else 5]
    assert found["phase_deg"][0][: len(phases)] == approx(phases, abs=0.3)
    assert not found["warnings"]


def test_tn1059_measured_dipole_with_a_missing_phase(analysed):
    found = analysed("published/tn1059-example-3.tem-6", 11.825)
    x, y, z = moment = found["electric_moment"][0]
    assert np.linalg.norm(moment) == approx(2.672e-4, rel=3e-3)
    assert 10 ** (found["standard_power_dbm"][0] / 10) == approx(0.283e-3, rel=3e-3)
    assert np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)]) == approx(
        [86.1, 44.3], abs=2
    )


def test_ngu_three_positions(analysed):
    found = analysed("published/ngu-eq-5-18.iec-3", 9.06)
    assert found["standard_power_dbm"] == approx([-29.96], abs=0.02)
    assert found["radiated_power_dbm"] == approx([-26.95], abs=0.02)
    assert found["electric_moment"] is None


def test_ngu_table_does_not_fit_six_dipoles(analysed):
    found = analysed("published/ngu-table-5-1.gtem-12", 9.06)
    assert found["standard_power_dbm"] == approx([-35.01], abs=0.02)
    assert found["fit_residual"] == approx([0.60], abs=0.01)
    assert "residual" in found["warnings"][0]


@pytest.mark.parametrize("case", ["dipole", "dipole-and-loop"])
@pytest.mark.parametrize(
    ("scheme", "fields"),
    [("gtem-6", ()), ("tem-6", ("peak",)), ("gtem-24", ("peak",)), ("gtem-12", ("peak", "oats"))],
)
def test_wire_antennas(analysed, case, scheme, fields):
    truth = json.loads((DATA / f"wire/{case}.truth.json").read_text())
    found = analysed(f"wire/{case}.{scheme}", truth["e0"])
    assert found["radiated_power_dbm"] == approx(truth["radiated_power_dbm"], abs=0.1)
    for field in fields:
        assert found[f"{field}_field_dbuv_m"] == approx(truth[f"{field}_field_dbuv_m"], abs=0.2)


def test_three_positions_miss_the_dipole_and_loop_as_the_method_must(analysed):
    found = analysed("wire/dipole-and-loop.iec-3", 9)["radiated_power_dbm"]
    assert np.subtract(found, [-57.79, -51.11, -43.1]) == approx([-2.4, -5.7, -11.7], abs=0.1)
