"""TN 1319's tables and converged finite-element values."""

import numpy as np
import pytest
from pytest import approx

from labtem import cell
from labtem.cell import Box, CrossSection, TemField
from labtem.errors import InputError
from support import ETA, SEQUENCES

SQUARE, FLAT = CrossSection(0.5, 0.5, 0.4128, 0.25), CrossSection(0.5, 0.3, 0.3605, 0.15)
NBS, OFFSET = CrossSection(1.2, 1.2, 0.992, 0.6), CrossSection(1.4, 1.0, 0.86, 0.75)


@pytest.mark.parametrize(
    ("section", "ohms"), [(SQUARE, 51.93), (FLAT, 52.01), (NBS, 51.82), (OFFSET, 54.66)]
)
def test_impedance_and_the_width_that_gives_it(section, ohms):
    assert TemField(section).impedance_ohm == approx(ohms, rel=1e-3)
    narrow = CrossSection(section.width_m, section.height_m, 0.1, section.septum_height_m)
    assert cell.septum_width_for(narrow, ohms) == approx(section.septum_width_m, rel=1e-3)


@pytest.mark.parametrize(
    ("section", "from_septum", "e_y", "e_x"),
    [
        (SQUARE, 0.1, [1.049, 1.052, 1.051, 0.977, 0.652], [0, 0.127, 0.311, 0.620, 1.029]),
        (SQUARE, 0.2, [0.853, 0.825, 0.736, 0.568, 0.315], [0, 0.060, 0.129, 0.208, 0.278]),
        (FLAT, 0.06, [1.010, 1.015, 1.028, 0.979, 0.557], [0, 0.043, 0.141, 0.410, 0.763]),
        (FLAT, 0.12, [0.972, 0.956, 0.890, 0.724, 0.411], [0, 0.024, 0.067, 0.143, 0.220]),
    ],
)
def test_the_field_tables_of_appendix_d(section, from_septum, e_y, e_x):
    field, half = TemField(section), section.septum_height_m
    found = abs(field.e0(0.05 * np.arange(5), half + from_septum)) * half / field.impedance_ohm**0.5
    assert approx(np.array([e_x, e_y]), abs=0.003) == found.T


@pytest.mark.parametrize("section", [SQUARE, FLAT, NBS])
def test_the_two_solvers_agree(section):
    exact, elements = TemField(section, "conformal"), TemField(section, "fem")
    x, y = (
        np.linspace(0, 0.4, 7)[:, None] * section.width_m,
        np.linspace(0.05, 0.4, 7) * section.height_m,
    )
    apart = np.linalg.norm(elements.e0(x, y) - exact.e0(x, y), axis=-1)
    assert (apart < 2e-3 * np.linalg.norm(exact.e0(x, y), axis=-1)).all()
    assert elements.impedance_ohm == approx(exact.impedance_ohm, rel=2e-3)


def test_the_magnetic_field_carries_one_watt():
    field = TemField(OFFSET)
    x, y = (np.arange(400)[:, None] + 0.5) * 1.4 / 400 - 0.7, (np.arange(400) + 0.5) / 400
    e, h = field.e0(x, y), field.h0(x, y)
    assert np.mean(e[..., 0] * h[..., 1] - e[..., 1] * h[..., 0]) * 1.4 == approx(1, rel=0.02)


def test_the_command(labtem):
    size = "--width", 1.4, "--height", 1, "--septum-width", 0.86, "--septum-height", 0.75
    found = labtem("cell", *size, "--at", 0, 0.38, "--json").json
    assert found["e0"] == approx([0, 9.59], abs=0.01)
    assert found["series_e0y"] == approx(9.193, abs=0.002)
    twice = labtem(
        "cell", *size, "--given-at", 2, "--from-apex", "400 cm", "--at", 0, 0.76, "--json"
    ).json
    assert twice["e0"][1] == approx(9.59 / 2, abs=0.01)


def test_the_command_draws_a_bench_files_cell(labtem, tmp_path):
    ended = labtem(
        "cell",
        "--bench",
        SEQUENCES / "benches/tem-vna.toml",
        "--plot",
        "cell.png",
        "--box",
        0.2,
        0.1,
        0.1,
    )
    assert "TE011" in ended.out and "can be greater" in ended.out and "bound" not in ended.out
    assert (tmp_path / "cell.png").read_bytes().startswith(b"\x89PNG")


def test_cutoffs():
    found = cell.cutoffs_hz(CrossSection(6.1, 7.32, 4.06, 3.66))
    expected = {"TE01": 15.06, "TE10": 24.57, "TE11": 31.02, "TE21": 45.19, "TM11": 47.58}
    assert {mode: found[mode] / 1e6 for mode in expected} == approx(expected, rel=5e-3)


def test_resonances_and_windows():
    found = cell.resonances_hz(cell.cutoffs_hz(CrossSection(1.003, 0.6, 0.721, 0.3)), 1.003, 1.012)
    measured = {
        "TE011": 156.3, "TE012": 212.9, "TE013": 282.1, "TE101": 184.3, "TE102": 255.7,
        "TE103": 329.6, "TE111": 272.7, "TE112": 331.8,
    }  # fmt: skip
    assert {mode: found[mode] / 1e6 for mode in measured} == approx(measured, rel=0.05)
    assert not any(a < f * 1e6 < b for f in measured.values() for a, b in cell.windows_hz(found))


def test_a_very_flat_cell_is_a_stripline():
    field = TemField(CrossSection(10, 0.02, 5, 0.01))
    assert field.converged
    assert field.impedance_ohm == approx(ETA / (4 * (5 / 0.02 + 2 * np.log(2) / np.pi)), rel=2e-3)


def test_a_field_that_does_not_converge_says_so():
    assert not TemField(CrossSection(0.1, 3, 0.05, 1)).converged


def test_a_wide_box_shortens_the_gap_like_a_capacitor_plate():
    section = CrossSection(4, 0.4, 3.6, 0.2)
    found = cell.loading(section, Box(2, 0.05, 0))
    assert found.field_rise_above_db == approx(20 * np.log10(0.2 / 0.15), abs=0.02)
    assert found.impedance_ohm < TemField(section).impedance_ohm


def test_the_uniform_region_keeps_its_tolerance():
    field = TemField(NBS)
    width, height = field.uniform_region_m(1)
    grid = np.linspace(-0.5, 0.5, 21)

    def worst_db(scale):
        size = np.linalg.norm(
            field.e0(scale * width * grid[:, None], 0.3 + scale * height * grid), axis=-1
        )
        return abs(20 * np.log10(size / 11.88)).max()

    assert worst_db(1) <= 1.01 < worst_db(1.1)


def test_measured_e0():
    assert cell.e0_from_probe(18, 4) == approx(9)
    assert cell.e0_from_dipole((9 * 1e-3 / 2) ** 2, 1e-3) == approx(9)
    height = np.linspace(0.02, 0.58, 15)
    reading = 0.37 * TemField(NBS).e0(0, height)[:, 1]
    assert cell.e0_from_linear_probe(height, reading, 0.3, 0.6, 51.82) == approx(11.88, rel=3e-3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--septum-width", 1), "septum width"),
        (("--septum-width", 0.5, "--septum-height", 1.5), "septum height"),
        (("--septum-width", -1), "septum_width"),
        (("--septum-width", "nan"), "not a number"),
        (("--septum-width", 0.5, "--at", 2, 0.2), "outside"),
        (("--septum-width", 0.5, "--at", 0, 0.5), "on the septum"),
        ((), "--septum-width"),
    ],
)
def test_impossible_geometry_is_refused_by_name(labtem, flags, cause):
    ended = labtem("cell", "--width", 1, "--height", 1, *flags)
    assert ended.code == 2 and cause in ended.err


def test_an_impossible_impedance():
    with pytest.raises(InputError, match="no practical septum"):
        cell.septum_width_for(NBS, 2000)
