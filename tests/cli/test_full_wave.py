"""`labtem cell --full-wave`, as far as it goes with no solver."""

from dataclasses import replace

import numpy as np
import pytest

from full_wave_support import DATA, bench_study, plane_waves
from labtem.cell.full_wave import solve
from labtem.workflow import full_wave

SECTION = "--width", 1.003, "--height", 0.6, "--septum-width", 0.721
TWO_PORT = *SECTION, "--body-length", 1.003, "--taper-length", 1.012, "--full-wave"
GTEM = "--bench", DATA / "gtem.toml", "--full-wave"


@pytest.fixture
def studies(monkeypatch):
    """What the solver was asked for. Its answer has an error of 0.7 dB at 100 and 155 MHz."""
    asked, solution = [], plane_waves(box=True)
    error_db = 0.7 * np.isin(solution.frequency_hz.round(), [100e6, 155e6])
    answer = replace(solution, error_db=error_db)
    monkeypatch.setattr(full_wave, "solve", lambda study, *_: asked.append(study) or answer)
    return asked


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((*SECTION, "--order", 2), "--order needs --full-wave"),
        ((*SECTION, "--full-wave"), "needs --body-length and --taper-length"),
        ((*TWO_PORT, "--length", 2), "only a GTEM cell"),
        ((*TWO_PORT, "--box", 0.1, 0.1, 0), "--box and --box-length together"),
        ((*TWO_PORT, "--box", 0.1, 0.3, 0.1, "--box-length", 0.1), "must fit under the septum"),
        ((*TWO_PORT, "--volume", 0.1, 0.31, 0.1), "test volume"),
        ((*TWO_PORT, "--band", "1 MHz", "1 GHz"), "limit is 672 MHz"),
        ((*GTEM, "--band", "40 MHz", "2 GHz"), "1.29 GHz, where it is 8 wavelengths long"),
        ((*GTEM, "--band", "40 MHz", "30 MHz"), "must rise"),
        ((*GTEM, "--from-apex", 1.8), "only 0.2 m from it"),
        ((*TWO_PORT, "--taper-length", 1e-9), "at least 0.01 m long together"),
        ((*GTEM, "--clearance", 5), "leaves no absorber"),
        ((*GTEM, "--absorber", 0.1), "THICKNESS:S/M"),
    ],
)
def test_refusals(labtem, flags, cause):
    ended = labtem("cell", *flags)
    assert ended.code == 2 and cause in ended.err


def test_without_the_extra_it_says_how_to_install_it(labtem, monkeypatch):
    monkeypatch.setattr(solve, "find_spec", lambda name: None)
    ended = labtem("cell", *TWO_PORT)
    assert ended.code == 2 and 'pip install "labtem[full-wave]"' in ended.err


def test_too_little_memory_is_refused_before_meshing(labtem, monkeypatch):
    monkeypatch.setattr(full_wave, "free_bytes", lambda: 0.5e9)
    ended = labtem("cell", *GTEM)
    assert ended.code == 2 and "0.5 GB is free" in ended.err and "Meshing" not in ended.err


def test_flags_say_what_a_bench_file_says(labtem, studies):
    labtem(
        "cell", "--width", 0.75, "--height", 0.5, "--septum-width", 0.48, "--septum-height", 0.375,
        "--given-at", 1.5, "--from-apex", 1.4, "--full-wave", "--band", "40 MHz", "0.6 GHz",
        "--length", 2, "--resistor-length", "30 cm", "--clearance", 0.05,
        "--absorber", "0.125:0.03", "--absorber", "125 mm:8 mS/m:1", "--json",
    )  # fmt: skip
    assert studies[0].description() == bench_study("gtem").description()


def test_what_it_shows(labtem, studies, tmp_path):
    flags = *TWO_PORT, "--box", 0.2, 0.1, 0.1, "--box-length", 0.3
    text = labtem("cell", *flags, "--plot", "cell.svg", "--solution", "a.npz").out
    assert studies[0].stop_hz == pytest.approx(3 * 134.5e6, rel=1e-3)
    assert studies[0].box.corners_m.ravel() == pytest.approx([-0.1, 0.1, -0.15, 0.1, 0.2, 0.15])
    assert "TE011\xa0157" in text and "+3.50" in text and "10–149 MHz" in text
    assert "differ in the field by up to 0.7 dB, at 100 MHz;" in text  # not beside TE011
    assert (tmp_path / "cell.svg").stat().st_size and (tmp_path / "a.npz").exists()


def test_a_solution_that_cannot_be_kept_is_still_shown(labtem, studies, tmp_path):
    (tmp_path / "file").touch()
    found = labtem("cell", *TWO_PORT, "--solution", "file/a.npz", "--json").json
    assert found["resonance_hz"] == {"TE011": 157e6} and found["full_wave"]["file"] is None
    assert "was not kept" in found["warnings"][-1]
