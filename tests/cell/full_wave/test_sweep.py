"""The solver on coarse meshes. `benchmarks.full_wave` has the same cases in full."""

import numpy as np
from pytest import approx

from full_wave_support import (
    BOXES,
    CRAWFORD,
    DATA,
    KANDA,
    NARDA,
    NARDA_SECTION,
    bench_study,
    crawford_errors,
    gtem_errors,
    kanda,
    needs_ngsolve,
    swept,
)
from labtem.analysis.schemes import Scheme
from labtem.cell import TemField
from labtem.cell.full_wave.absorber import Layer, Material
from labtem.cell.full_wave.shape import CellShape, Station, Termination
from labtem.cell.full_wave.solve import solve
from labtem.cell.full_wave.study import Study
from labtem.units import ETA_OHM, wavenumber

pytestmark = needs_ngsolve


def test_hills_cell():
    sweep = swept(NARDA, (1e6, 275e6), 0.25, 2)
    found = {name: hz / 1e6 for name, hz in sweep.resonance_hz.items()}
    assert set(found) == {"TE011", "TE101", "TE012", "TE102", "TE111", "TE013"}
    assert found == approx({name: CRAWFORD["resonance_mhz"][name] for name in found}, rel=0.005)
    for name in ("TE011", "TE101", "TE102", "TE111"):
        assert found[name] == approx(CRAWFORD["measured_mhz"][name], rel=0.01)
    ey_db, s11 = crawford_errors(sweep, "empty")
    assert ey_db < 0.3 and s11 < 0.02

    s = sweep.s_parameters(np.linspace(1e6, 275e6, 40))
    assert (abs(s) ** 2).sum(axis=1) == approx(1, abs=1e-3)
    assert s[:, 0, 1] == approx(s[:, 1, 0], abs=1e-6)

    # At 2 MHz the cell is ideal, and reciprocity gives the forward model's rows for both ports.
    # The point is on the side that was not meshed, and far enough out to have some Ex.
    e, h = sweep.probe(np.array([-0.25, 0.15, 0]))(np.array([2e6]))
    e0 = np.append(TemField(NARDA_SECTION).e0(-0.25, 0.15), 0)
    ideal = Scheme("upright", np.eye(3)[None], ("a", "b")).rows(e0)
    rows = -0.5 * np.concatenate([e[:, 0], -ETA_OHM * h[:, 0]], axis=-1)
    assert rows[:, :3] == approx(ideal[:, :3], abs=0.02 * abs(ideal).max())
    assert rows[:, 3:] == approx(ideal[:, 3:], abs=0.06 * abs(ideal).max())  # an order lower


def test_a_floating_box():
    sweep = swept(NARDA, (30e6, 150e6), 0.25, 2, BOXES["floating_box"], resonances=False)
    ey_db, s11 = crawford_errors(sweep, "floating_box")
    assert ey_db < 0.3 and s11 < 0.02


def test_the_reference_gtem_cell_over_its_first_bump():
    ey_db, _, s11, ratios_db = gtem_errors(swept(bench_study("gtem").shape, (4e7, 26e7), 0.2, 2))
    assert ey_db < 0.3 and s11 < 0.02 and ratios_db < 1.5  # 1 dB needs the benchmark's mesh


def test_kandas_bar():
    assert kanda(0.15, 2) == approx(KANDA[0.15], rel=0.02)


def test_debye_pyramids_reflect_as_a_chain_of_lines():
    """A filling that is even across the section leaves the wave TEM, so line theory is exact."""
    material = Material(1.5, 0.01, ((6.0, 1e-9),))
    shorted = Termination(0.4, 1e-3, (Layer(0.4, material, pyramids=True),))
    stations = tuple(Station(z, 0.15, 0, 0.1, 0.2, 0.1) for z in (-0.5, -0.1, 0.1))
    sweep = swept(CellShape(stations, shorted), (3e7, 3e8), 0.3, 2)
    frequency_hz = np.array([3e7, 1.1e8, 2e8, 3e8])
    omega, k = 2 * np.pi * frequency_hz, wavenumber(frequency_hz)
    bulk = 1.5 + 6 / (1 + 1j * omega * 1e-9) + 0.01 / (1j * omega * 8.8541878e-12)
    impedance = np.zeros(4)
    for fill in np.array([37, 19, 7, 1]) / 48:  # each quarter of a pyramid's share of its prism
        index = np.sqrt(((1 + fill) * bulk + 1 - fill) / ((1 - fill) * bulk + 1 + fill))
        turn = 1j * np.tan(k * index * 0.1)
        impedance = (impedance + turn / index) / (1 + impedance * index * turn)
    reflection = (impedance - 1) / (impedance + 1) * np.exp(-2j * k * 0.2)
    assert sweep.s_parameters(frequency_hz)[:, 0, 0] == approx(reflection, abs=0.01)


def test_ngus_cell_by_the_command(labtem, tmp_path):
    command = "cell", "--bench", DATA / "ngu.toml", "--full-wave", "--order", 2, "--json"
    ended = labtem(*command)
    found = ended.json["full_wave"]
    assert "order 2" in ended.err and not found["reused"]
    assert found["port_ohm"] == approx(46, abs=1)
    ey = np.interp(1e8, found["frequency_hz"], np.array(found["e"]["magnitude"])[:, 1])
    assert ey == approx(9.003, rel=0.02)
    assert max(found["s"]["S11"]["magnitude"]) < 0.03
    assert 0 < max(found["error_db"]) < 3

    again = labtem(*command)
    assert again.json["full_wave"] == found | {"reused": True} and not again.err
    other = labtem(*command, "--solution", found["file"], "--band", "30 MHz", "90 MHz")
    assert other.code == 2 and "solved for another stop_hz" in other.err
    assert [path.name for path in tmp_path.iterdir()] == [found["file"]]


def test_a_solution_above_the_septum_has_the_forward_models_signs():
    line = CellShape(tuple(Station(z, 0.15, 0, 0.1, 0.2, 0.1) for z in (-0.1, 0.1)))
    solution = solve(Study(line, 1e7, 2e8, at_m=(0, 0.15), order=2))
    e0 = np.append(solution.ideal_e0, 0)
    ideal = Scheme("upright", np.eye(3)[None], ("a", "b")).rows(e0)
    rows = np.concatenate([solution.rows(1.5e8, port=port) for port in "ab"])
    assert e0[1] > 0 and rows == approx(ideal, abs=0.03 * abs(ideal).max())
    assert solution.resonance_hz == {} and solution.usable_hz == [(1e7, 2e8)]
