"""A world with a solved cell. The solutions are plane waves, whose coupling has a closed form."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem_sim import SolutionError, Wiring, WorldSpec
from labtem_sim.solved_cell import SolvedCell
from labtem_sim.transmit import Transmitter
from labtem_sim.world import World
from support import ETA, LIGHT, SEQUENCES, turn, witness

SOLVED_HZ = np.array([30e6, 50e6, 70e6, 100e6, 110e6, 150e6, 170e6, 200e6])
AT_HZ = np.array([30e6, 61e6, 133e6, 200e6])
SOURCE = {
    "electric": (2e-5, 3e-5, -4e-5), "electric_phase_deg": (0, 80, 60),
    "magnetic": (2e-5, 1e-5, 1e-5), "magnetic_phase_deg": (-80, -60, 10),
    "at_m": (0.03, -0.02, 0.04),
}  # fmt: skip


def plane_wave(hz, place_m, tilt_deg=0.0, port=0, e0=9.0):
    """E and H of a wave from a port, which climbs by a tilt and so has an Ez."""
    toward, field = np.array([[0, 0, (-1, 1)[port]], [0, e0, 0]]) @ turn("x", tilt_deg).T
    phase = np.exp(-2j * np.pi * np.multiply.outer(hz, place_m @ toward) / LIGHT)[..., None]
    return phase * field, phase * np.cross(toward, field) / ETA


def solution(ports=1, tilt_deg=0.0, e0=9.0, s11=0.0, side_m=0.32, header=None, **arrays):
    """The file of a 2 m line. An array that is given as None is left out."""
    axis_m = np.linspace(-side_m / 2, side_m / 2, 7)
    grid_m = np.stack(np.meshgrid(axis_m, axis_m, axis_m, indexing="ij"), axis=-1)
    waves = [plane_wave(SOLVED_HZ, grid_m, tilt_deg, port, e0) for port in range(ports)]
    s = [[s11]] if ports == 1 else [[0, 1], [1, 0]]
    facts = {
        "format": "labtem-cell-solution", "version": 1, "ideal_e0": [0, e0], "port_ohm": 50,
        "port_distance_m": [1.0] * ports, **(header or {}),
    }  # fmt: skip
    whole = {
        "header": np.frombuffer(json.dumps(facts).encode(), np.uint8),
        "frequency_hz": SOLVED_HZ, "x_m": axis_m, "y_m": axis_m + 0.4, "z_m": axis_m,
        "e": np.array([e for e, _ in waves]), "h": np.array([h for _, h in waves]),
        "s": np.multiply.outer(np.exp(-4j * np.pi * SOLVED_HZ / LIGHT), s), **arrays,
    }  # fmt: skip
    np.savez(stream := io.BytesIO(), **{k: v for k, v in whole.items() if v is not None})
    return stream.getvalue()


def world_of(data=None, ports=1, faults=None, **keys):
    wiring = Wiring({}, two_port=ports == 2, amplifier=True)
    solved = SolvedCell.read("cell.npz", data) if data else None
    world = World(WorldSpec(**{"sources": [SOURCE], **keys}), wiring, faults or {}, 0, 0, solved)
    world.stage.place(turn("z", 45) @ turn("y", 90))
    return world


def port_waves(world, at_hz=AT_HZ):
    return np.array(world.port_waves(world.spec.sources[0], at_hz))


def switched_on(world, frequency_hz):
    """With 1 W forward."""
    carrier = world.carriers["generator"]
    carrier.frequency_hz, carrier.level_dbm, carrier.on = frequency_hz, -10, True
    transmitter = Transmitter(world)
    transmitter.watch()
    return transmitter


@pytest.mark.parametrize("ports", [1, 2])
@pytest.mark.parametrize("cell", [{}, {"vswr": (1.8, 1.4), "vswr_phase_deg": (40, -70)}])
def test_an_ideal_solution_gives_the_ideal_cells_waves(ports, cell):
    keys = {"cell": cell, "off_centre_m": (0.01, 0, -0.02), "night": {"common_db": 2}}
    ideal, solved = world_of(None, ports, **keys), world_of(solution(ports), ports, **keys)
    ideal.shift_m = solved.shift_m = 0.05
    assert port_waves(solved) == approx(port_waves(ideal), rel=2e-3)
    if ports == 2:
        assert solved.scattering(AT_HZ) == approx(ideal.scattering(AT_HZ), abs=1e-9)


def test_a_field_along_the_cell_couples_as_its_closed_form():
    world = world_of(solution(tilt_deg=25), sources=[{"electric": (0, 0, 1e-5)}])
    world.stage.place(np.eye(3))
    assert abs(port_waves(world)[0]) == approx(1e-5 * 9 * np.sin(np.radians(25)) / 2)


def test_a_tilted_wave_reads_as_an_ideal_cell_does_an_eut_tilted_the_other_way():
    ideal = world_of()
    ideal.stage.place(turn("x", -25) @ ideal.rotation())
    assert port_waves(world_of(solution(tilt_deg=25))) == approx(port_waves(ideal), rel=2e-3)


def test_the_probe_and_the_eut_get_the_solved_field_of_the_incident_wave():
    exact = {"amplifier_ripple_db": 0, "probe_error_db": (0, 0, 0), "probe_slope_db_per_decade": 0}
    axis_m = np.linspace(-0.16, 0.16, 7)
    e = np.load(io.BytesIO(solution(tilt_deg=25)))["e"]
    e = e * (1 + 2 * axis_m[:, None, None, None]) * (1 + 10 * axis_m[:, None, None] ** 2)
    world = world_of(solution(s11=0.6, e=e), transmit=exact)
    world.stage.place(np.eye(3))
    transmitter = switched_on(world, 133e6)
    assert transmitter.highest_v_m[133e6] == approx(9, rel=1e-3)
    assert transmitter.sensor_w("reflected") == approx(0.36e-4, rel=3e-3)
    transmitter.probe_at_m = (-0.1, 0.13)
    size_v_m, tilt = 9 * 0.8 * 1.169, np.radians(25)
    expected = [0, size_v_m * np.cos(tilt), size_v_m * np.sin(tilt)]
    assert transmitter.probe_v_m() == approx(expected, rel=4e-3)


def test_a_mismatched_transition_makes_the_standing_wave_of_a_line():
    keys = {"cell": {"vswr": (1, 3), "termination": 0}, "transmit": {"amplifier_ripple_db": 0}}
    transmitter = switched_on(world_of(solution(2), 2, **keys), 61e6)
    standing = abs(1 + 0.5 * np.exp(-4j * np.pi * 61e6 / LIGHT))
    assert transmitter.highest_v_m[61e6] == approx(9 * standing, rel=1e-3)


def test_nothing_is_extrapolated():
    with pytest.raises(SolutionError, match="30 to 200 MHz, which leaves out 201 MHz"):
        port_waves(world_of(solution()), np.array([100e6, 201e6]))
    with pytest.raises(SolutionError, match=r"z = -0.16 to \+0.16 m .* at -0.2 m"):
        port_waves(world_of(solution(), sources=[{"at_m": (0.2, 0, 0)}]))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"h": None}, "it has no h"),
        ({"h": np.array([print], object)}, "allow_pickle"),
        ({"h": np.zeros((1, 8, 7, 7, 5, 3), complex)}, "h has the wrong size"),
        ({"s": np.full((8, 1, 1), np.nan, complex)}, "s does not hold"),
        ({"frequency_hz": SOLVED_HZ[::-1]}, "frequency_hz does not rise"),
        ({"x_m": np.arange(6.0)}, "no middle point"),
        ({"header": {"version": 2}}, "header's version"),
        ({"header": {"port_distance_m": []}}, "header's port_distance_m"),
    ],
)
def test_a_wrong_file_is_refused(changes, cause):
    with pytest.raises(SolutionError, match=f"cell.npz is not a cell's solution.*{cause}"):
        SolvedCell.read("cell.npz", solution(**changes))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"ports": 2}, "with one port, but the bench's has two"),
        ({"cell": {"e0": (0, 3)}}, "cell.e0 cannot go with"),
        ({"faults": {"reflection": 0.3}}, "own termination"),
    ],
)
def test_what_contradicts_the_solution_is_refused(keys, cause):
    with pytest.raises(SolutionError, match=cause):
        world_of(solution(), **keys)


def written(data):
    Path("world").mkdir()
    Path("world/cell.npz").write_bytes(data)
    text = (SEQUENCES / "worlds/eut.toml").read_text("utf-8") + '[cell]\nsolution = "cell.npz"\n'
    Path("world/world.toml").write_text(text, "utf-8")
    return "--world", "world/world.toml"


def test_a_run_keeps_its_solution_and_resumes_without_the_file(labtem, edit):
    start = "run", edit("gtem-6.toml", eut__size=None), "--simulate", "--out", "run"
    world = written(solution(e0=18))
    assert labtem(*start, *world, "--fault", "dead-link=9").code == 3
    shutil.rmtree("world")
    solved = labtem("resume", "run", "--json").json
    true_dbm = witness("run")["truth"]["radiated_power_dbm"]
    gain_db = np.subtract(solved["radiated_power_dbm"], true_dbm)
    assert gain_db == approx(20 * np.log10(18 / 9.06), abs=0.1)  # over the bench file's e0


def test_a_damaged_file_stops_a_run_before_it_starts(labtem):
    world = written(solution()[:-100])
    ended = labtem("run", SEQUENCES / "gtem-6.toml", "--simulate", "--out", "run", *world)
    assert ended.code == 2 and "cell.npz is not a cell's solution" in ended.err
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("name", "stop", "side_m", "cause"),
    [
        ("immunity", "210 MHz", 0.32, "leaves out 20"),
        ("field-verification", "199 MHz", 0.2, "the probe is at -0.15 m"),
    ],
)
def test_a_run_that_leaves_the_solution_says_so_with_rf_off(
    run_in_field, edit, name, stop, side_m, cause
):
    bands = [{"start": "195 MHz", "stop": stop, "step_ratio": "2 %"}]
    ended = run_in_field(edit(f"{name}.toml", bands=bands), *written(solution(2, side_m=side_m)))
    assert ended.code == 2 and cause in ended.err
    assert not witness("run")["state"]["rf_on"]
