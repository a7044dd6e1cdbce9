"""Emissions in a cell that is not ideal: the correction by its fields, and its term."""

from pathlib import Path

import numpy as np
import pytest
import tomli_w
from pytest import approx

from labtem.analysis.emission import analyse_emission
from labtem.analysis.readings import Readings
from labtem.analysis.schemes import get_scheme
from labtem.config.cell import Cell
from labtem.config.document import Document
from labtem.procedures.emission.matching import as_if_ideal
from solution_support import E0, GEOMETRY, cell_keys, solved, waves
from support import positions, power_dbm

REFLECTION, EZ = 0.3 * np.exp(0.7j), 0.2j
SIZE = "--eut-size", 0.02, 0.02, 0.02


def analysed(scheme, phase, use):
    frequency_hz = np.linspace(5e7, 2.5e8, 40)
    electric, magnetic = np.random.default_rng(1).normal(size=(2, 40, 6)).view(complex) * 1e-4
    magnetic /= frequency_hz[:, None] / 4.8e7
    read = waves(np.array(positions(scheme)), electric, magnetic, frequency_hz, REFLECTION, EZ)
    readings = Readings.from_waves(frequency_hz, read)
    readings = readings if phase else Readings(frequency_hz, readings.level_dbm)
    cell = Document.of_options().parse(Cell, cell_keys(solved(REFLECTION, EZ), use))
    ideal = as_if_ideal(readings, cell, get_scheme(scheme))
    found = analyse_emission(ideal, scheme, E0, e0_scale=cell.e0_scale(frequency_hz))
    errors_db = found.radiated_power_dbm - power_dbm(electric, magnetic, frequency_hz)
    return found, electric, magnetic, np.sqrt(np.mean(errors_db**2))


@pytest.mark.parametrize("scheme", ["gtem-6", "gtem-12"])
def test_with_phases_the_solved_fields_give_the_true_moments(scheme):
    found, electric, magnetic, error_db = analysed(scheme, True, "fields")
    assert error_db < 0.001 < 0.5 < analysed(scheme, True, "band")[3]
    assert found.electric_moment == approx(abs(electric), rel=1e-3)
    assert found.magnetic_moment == approx(abs(magnetic), rel=1e-3)


def test_levels_in_many_positions_win_back_most_of_the_error():
    assert analysed("gtem-24", False, "fields")[3] < 0.2 * analysed("gtem-24", False, "band")[3]


@pytest.mark.parametrize("channels", [("a", "b"), ("sum", "diff")])
def test_two_ports_are_corrected_with_phases_known_only_within_a_position(channels):
    frequency_hz, rotations = np.linspace(5e7, 2.5e8, 20), np.array(positions("tem-6"))
    random = np.random.default_rng(2)
    electric, magnetic = random.normal(size=(2, 20, 6)).view(complex) * 1e-4
    magnetic /= frequency_hz[:, None] / 4.8e7
    a = waves(rotations, electric, magnetic, frequency_hz, REFLECTION, EZ)
    b = waves(rotations, electric, -magnetic, frequency_hz, 0, 0)  # from that port it is ideal
    read = np.stack([a, b] if "a" in channels else [a + b, a - b], axis=2)
    read *= np.exp(2j * np.pi * random.random((20, 6, 1)))
    cell = Document.of_options().parse(Cell, cell_keys(solved(REFLECTION, EZ), "fields"))
    ideal = as_if_ideal(
        Readings.from_waves(frequency_hz, read, channels), cell, get_scheme("tem-6")
    )
    found = analyse_emission(ideal, "tem-6", E0, e0_scale=cell.e0_scale(frequency_hz))
    assert found.radiated_power_dbm == approx(power_dbm(electric, magnetic, frequency_hz), abs=0.05)


@pytest.fixture
def analyse(labtem):
    """An upright current in a cell whose E is raised by Γ, at 100 MHz and beyond the solution."""

    def call(cell, *flags, reflection=0.0, frequency_hz=(1e8,)):
        frequency_hz, rotations = np.array(frequency_hz), np.array(positions("gtem-6"))
        moment = np.tile([0, 1e-5, 0], (len(frequency_hz), 1))
        read = waves(rotations, moment, 0 * moment, frequency_hz, reflection, 0)
        rows = [
            f"{hz},{number},{20 * np.log10(abs(wave) + 1e-9) + 30},quasi-peak\n"
            for hz, some in zip(frequency_hz, read, strict=True)
            for number, wave in enumerate(some, 1)
        ]
        Path("read.csv").write_text("frequency_hz,position,level_dbm,detector\n" + "".join(rows))
        Path("bench.toml").write_text(tomli_w.dumps({"name": "Cell", "cell": cell}))
        arguments = "read.csv", "--scheme", "gtem-6", "--bench", "bench.toml", *flags, "--json"
        return labtem("analyse", *arguments)

    return call


def limit(level_dbuv_m):
    Path("limit.csv").write_text(
        f"start,stop,limit,detector,distance\n30 MHz,1 GHz,{level_dbuv_m} dBuV/m,quasi-peak,10 m\n"
    )
    return "--limit", "limit.csv"


def test_the_result_says_where_the_fields_were_used_and_where_there_is_no_term(analyse):
    found = analyse(cell_keys(solved(0.2), "fields"), *SIZE, frequency_hz=(1e8, 4e8)).json
    assert "at 100 MHz, but not outside its band, at 400 MHz" in found["solved_fields_note"]
    assert found["cell_uncertainty_db"][1] is None
    assert "no term for the cell" in " ".join(found["warnings"])


def test_a_gap_in_the_solved_band_gives_no_pass(analyse):
    assert analyse(cell_keys(solved()), *limit(90)).code == 0
    gapped = solved(usable_hz=[(1e7, 9e7), (1.1e8, 3e8)])
    assert analyse(cell_keys(gapped), *limit(90), frequency_hz=(8e7, 1e8, 1.2e8)).code == 4


def test_the_cell_term_is_that_of_the_standing_wave_and_widens_what_is_judged(analyse):
    ideal = analyse(cell_keys(solved()), *SIZE).json
    assert ideal["cell_uncertainty_db"] == approx([0], abs=0.02)
    real = analyse(keys := cell_keys(solved(0.2)), *SIZE).json
    # A loop reads 1 − Γ of the truth, and the model's Γ may be out by half.
    (term_db,), (high,) = real["cell_uncertainty_db"], real["site_field_high_dbuv_m"]
    assert -20 * np.log10(0.8) < term_db < -20 * np.log10(0.7)
    assert [high] == ideal["site_field_high_dbuv_m"]
    for over_db, code in ((term_db - 0.05, 4), (term_db + 0.05, 0)):
        assert analyse(keys, *SIZE, *limit(high + over_db), "--field", "predicted").code == code
    # An e0 that follows E is (1 + Γ)/(1 − Γ) wrong for a loop.
    by_e0 = analyse(cell_keys(solved(0.2), "e0"), *SIZE).json
    assert by_e0["cell_uncertainty_db"][0] > 20 * np.log10(1.2 / 0.8)


def test_a_verification_gives_the_term_and_passes_on_its_mark(analyse):
    table = (
        f"frequency_hz,e0,deviation_db,secondary_db\n9e7,{2 * E0},0.5,-90\n2e8,{2 * E0},0.5,-90\n"
    )
    cell = {"kind": "tem", "e0": E0, "geometry": GEOMETRY, "verification": "uniformity.csv"}
    Path("uniformity.csv").write_text("# SIMULATED\n" + table)
    found = analyse(cell, *SIZE).json
    assert found["cell_uncertainty_db"] == approx([6.02 + 0.5], abs=0.01) and found["simulated"]
    Path("uniformity.csv").write_text("# FAILED\n" + table)
    assert analyse(cell, *SIZE).code == 2
