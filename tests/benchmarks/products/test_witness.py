"""The chain from NEC's listing to the stored numbers, held against a dipole's closed forms."""

import shutil
import tomllib

import numpy as np
import pytest

from benchmarks.products import catalogue, fields, records, worlds
from benchmarks.products.wires import Model
from product_support import PRODUCTS, product, products
from support import ETA, LIGHT, port_waves, positions

FREQUENCY_HZ = 600e6
K = 2 * np.pi * FREQUENCY_HZ / LIGHT
PLACE_M = np.array([0.1, -0.07, 0.05])


def dipole_field(points_m, place_m, moment):
    distance = np.linalg.norm(points_m - place_m, axis=-1, keepdims=True)
    outward, near = (points_m - place_m) / distance, 1 / (1j * K * distance)
    radial = (outward @ moment)[..., None] * outward
    shape = moment - radial + (moment - 3 * radial) * (near + near**2)
    return -1j * ETA * K * np.exp(-1j * K * distance) / (4 * np.pi * distance) * shape


def cell_waves(scheme, frequency_hz, place_m, electric, magnetic):
    rotations = np.array(positions(scheme))
    centred = port_waves(rotations, electric[None], magnetic[None], frequency_hz)[0][0]
    return centred * np.exp(2j * np.pi * frequency_hz / LIGHT * rotations[:, 2] @ place_m)


@pytest.fixture(scope="module", params=[(0.48, 0.6, 0.64), (0.36, 0.928, -0.096)])
def dipole(request):
    """A tilted 2 cm wire away from the centre: its solution, and its moment."""
    if not shutil.which("nec2c"):
        pytest.skip("nec2c is not installed")
    nodes_m = PLACE_M + np.linspace(-0.01, 0.01, 22)[:, None] * request.param
    ends_m = np.stack([nodes_m[:-1], nodes_m[1:]], axis=1)
    model = Model(ends_m, np.full(21, 2e-5), [{10: 1.0}], np.full(3, 0.2))
    solution = records.solve(model, FREQUENCY_HZ, catalogue.seeded("dipole"))
    return solution, solution.moments_a_m[0].sum(axis=0)


@pytest.mark.parametrize("scheme", records.SCHEMES)
def test_a_short_dipoles_readings(dipole, scheme):
    solution, moment = dipole
    expected = cell_waves(scheme, FREQUENCY_HZ, PLACE_M, moment, np.zeros(3))
    assert solution.waves(scheme)[0] == pytest.approx(expected, rel=0.005)
    assert abs(solution.balance_db) < 0.05


@pytest.mark.parametrize("distance_m", [10, 3])
def test_a_short_dipoles_highest_field_and_its_place(dipole, distance_m):
    solution, moment = dipole
    antenna_m = np.array([(0, height, distance_m) for height in fields.HEIGHTS_M])
    squared = []
    for angle in np.radians(fields.ANGLES_DEG):  # anticlockwise from above: z′ swings toward x
        cos, sin = np.cos(angle), np.sin(angle)
        turn = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
        place_m, turned = turn @ PLACE_M + (0, 0.8, 0), turn @ moment
        field = dipole_field(antenna_m, place_m, turned)
        field += dipole_field(antenna_m, place_m * (1, -1, 1), turned * (-1, 1, -1))
        squared.append(abs(field[:, :2]) ** 2)
    expected_db, found = fields.dbuv(np.array(squared)), solution.site(distance_m)
    there = (
        found["site_angle_deg"],
        abs(fields.HEIGHTS_M - found["site_height_m"]).argmin(),
        fields.POLARISATIONS.index(found["site_polarisation"]),
    )
    assert found["site_field_dbuv_m"] == pytest.approx(expected_db.max(), abs=0.04)
    assert expected_db[there] == pytest.approx(expected_db.max(), abs=0.01)


def test_a_short_dipoles_highest_field_in_free_space(dipole):
    solution, moment = dipole
    outward = np.random.default_rng(1).normal(size=(20_000, 3))
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    across = np.cross(dipole_field(3 * outward, PLACE_M, moment), outward)
    expected = np.sum(abs(across) ** 2, axis=1).max()
    assert fields.highest_on_sphere(solution.near_v_m) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", worlds.WORLDS)
def test_a_worlds_dipoles_give_necs_readings(name):
    eut = product("worlds", name)
    text = (PRODUCTS / "worlds" / f"{name}.toml").read_text(encoding="utf-8")
    waves = np.zeros((len(eut.frequency_hz), eut.clocks, 24), complex)
    for source in tomllib.loads(text)["sources"]:
        electric, magnetic = (
            source[kind] * np.exp(1j * np.radians(source[f"{kind}_phase_deg"]))
            for kind in ("electric", "magnetic")
        )
        (frequency_hz,) = source["tones_hz"]
        waves[eut.frequency_hz == frequency_hz, source["clock"]] += cell_waves(
            "gtem-24", frequency_hz, source["at_m"], electric, magnetic
        )
    stored_dbm = eut.readings("gtem-24").level_dbm[..., 0]
    strong = stored_dbm > stored_dbm.max(axis=1, keepdims=True) - 20
    assert abs(records.level_dbm(waves) - stored_dbm)[strong].max() < 4 * records.SCATTER_DB


@pytest.mark.parametrize("name_of_set", catalogue.SETS)
def test_each_set_is_stored_whole(name_of_set):
    assert {each.name for each in products(name_of_set)} == set(catalogue.SETS[name_of_set])
