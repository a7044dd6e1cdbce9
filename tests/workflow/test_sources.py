"""A waveguide, a horn or an antenna in the cell's place, through the commands."""

import html
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support import SEQUENCES, witness

HORN, GUIDE = (SEQUENCES / f"benches/{name}.toml" for name in ("horn", "waveguide"))


@pytest.fixture
def calibration(edit):
    """A shipped one, with only its factors."""

    def call(name, **changes):
        few = dict.fromkeys(["linearity_fields", "reference_frequency"])
        return edit(f"{name}-calibration.toml", isotropy_step="120 deg", **few | changes)

    return call


@pytest.fixture
def antenna(edit):
    Path("benches").mkdir(exist_ok=True)
    Path("benches/gain.csv").write_text("frequency_mhz,gain_dbi\n300,5\n500,8\n")
    given = {"gain": "gain.csv", "gain_uncertainty": "1 dB", "size": "0.6 m", "distance": "2 m"}
    return edit(
        "benches/horn.toml", as_name="benches/antenna.toml", horn=None, antenna=given, axes=None
    )


def immunity(edit, frequency, **changes):
    return edit("immunity.toml", bands=None, frequencies=[frequency], dwell="0.5 s", **changes)


def factor_errors_db(found):
    slope = 0.4 * np.log10(np.divide(found["frequency_hz"], 1e7))
    truth = zip("xyz", (0.8, -0.5, 1.2), strict=True)
    return np.array([found[f"factor_{axis}_db"] + (error + slope) for axis, error in truth])


def words_of(page):
    text = re.sub(r"<(style|svg|script).*?</\1>|<[^>]*>", " ", page.read_text("utf-8"), flags=re.S)
    return html.unescape(text)


@pytest.mark.reports
def test_a_horn_finds_the_probes_true_factors(run_in_field, calibration, tmp_path):
    ended = run_in_field(calibration("horn", frequencies=["2.6 GHz", "3.95 GHz"]))
    assert ended.code == 0 and "RADIATES INTO THE ROOM" in ended.err
    assert abs(factor_errors_db(ended.json)).max() < 0.12
    words = words_of(tmp_path / "run/report.html")
    assert "Horn's calculated gain" in words and "toward the horn" in words
    assert not re.findall(r"(?i)\b(?:cell|septum|port)\b", words + ended.out + ended.err)
    assert re.findall(r"Isotropy (\d)\s+[A-Z]", words) == ["1", "2", "3"]


def test_a_horns_reflection_is_not_blamed_on_a_termination(run_in_field, calibration, edit):
    strict = edit("benches/horn.toml", transmit__max_reflection=0.002)
    ended = run_in_field(calibration("horn", frequencies=["3 GHz"]), "--simulate-bench", strict)
    assert ended.code == 3 and "check the horn, its cable" in ended.err


def test_a_waveguide_finds_them_and_says_which_field_it_is(run_in_field, calibration):
    ended = run_in_field(calibration("waveguide", frequencies=["350 MHz", "400 MHz"]))
    assert ended.code == 0 and abs(factor_errors_db(ended.json)).max() < 0.08
    assert "E/H is 529 to 632 Ω" in " ".join(ended.json["reasons"])
    # Power, width at the lower frequency, height, and 2 dB of standing waves.
    assert ended.json["worst_case_percent"] == approx(1.5 + 0.264 + 0.187 + 25.89, abs=0.01)


def test_the_simulated_horn_is_its_own(run_in_field, calibration, edit):
    """Twice as far away, the field is 6 dB weaker, less 0.3 dB of gain that the near zone took."""
    world = edit("worlds/eut.toml", field_source={"distance_error_m": 1.5, "echo": 0})
    ended = run_in_field(calibration("horn", frequencies=["3 GHz"]), "--world", world)
    assert factor_errors_db(ended.json) == approx(6.02 - 0.27, abs=0.08)


@pytest.mark.reports
def test_immunity_before_an_antenna(run_in_field, edit, antenna, tmp_path):
    ended = run_in_field(
        immunity(edit, "400 MHz", saturation_check=True), "--simulate-bench", antenna
    )
    assert ended.code == 0
    assert ended.err.index("RADIATES INTO THE ROOM") < ended.err.index("face toward the antenna")
    dwells = [one for one in witness("run")["state"]["exposures"] if one["am_depth"]]
    assert [one["lowest_v_m"] for one in dwells] == approx([10, 10], rel=0.02)
    # Power, the gain at k = 2, 1 cm in 2 m, and the room.
    standard_db = [0.129 / 3**0.5, 1 / 2, 0.043 / 3**0.5, 0.5 / 2**0.5]
    assert ended.json["field_uncertainty_db"] == approx(2 * np.linalg.norm(standard_db), abs=0.005)
    words = words_of(tmp_path / "run/report.html")
    assert "IEC 61000-4-20" not in words and "Gain (dBi)" in words
    assert not re.findall(r"(?i)\b(?:cell|septum|port|TEM)\b", words + ended.err)


def test_a_stored_calibration_holds_only_at_its_distance(run_in_field, labtem, edit):
    sequence = edit("field-calibration.toml", bands=None, frequencies=["3 GHz"], field="10 V/m")
    world = SEQUENCES / "worlds/eut.toml"
    assert run_in_field(sequence, "--simulate-bench", HORN, "--world", world).code == 0
    test = immunity(edit, "3 GHz", calibration="run/field-calibration.csv")
    assert labtem("check", test, "--bench", HORN).code == 0
    moved = labtem("check", test, "--bench", edit("benches/horn.toml", horn__distance="1.6 m"))
    assert moved.code == 2 and "calibrate again" in moved.err


@pytest.mark.parametrize(
    ("name", "frequency", "cause"),
    [
        ("waveguide", "250 MHz", "TE10 alone"),
        ("horn", "4 GHz", "horn.band is"),
        ("antenna", "501 MHz", "never extrapolated"),
    ],
)
def test_outside_its_range_nothing_starts(
    labtem, edit, calibration, antenna, name, frequency, cause
):
    bench = {"waveguide": GUIDE, "horn": HORN, "antenna": antenna}[name]
    probe = calibration("horn", frequencies=[frequency], above_cutoff=True)
    for sequence in (probe, immunity(edit, frequency)):
        for command in (
            ["check", "--bench"],
            ["run", "--simulate", "--out=run", "--simulate-bench"],
        ):
            ended = labtem(*command, bench, sequence)
            assert ended.code == 2 and f"the {name}'s field is not known" in ended.err
            assert cause in ended.err and not Path("run").exists()


@pytest.mark.parametrize(
    "name", ["iec-3", "survey", "transitions", "field-verification", "self-check", "phase-study"]
)
def test_what_needs_a_cell_is_refused_by_name(labtem, name):
    ended = labtem("check", SEQUENCES / f"{name}.toml", "--bench", HORN)
    procedure = "emission" if name == "iec-3" else name
    assert ended.code == 2 and f"'{procedure}' needs a TEM or GTEM cell" in ended.err


def test_so_is_the_cell_command(labtem):
    ended = labtem("cell", "--bench", GUIDE)
    assert ended.code == 2 and "the bench has [waveguide]" in ended.err


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cell": {"kind": "tem", "e0": 9}}, "give only one of"),
        ({"horn": None}, "cell: this is needed"),
        ({"horn__widht": "1 m"}, "did you mean 'width'"),
        ({"horn__distance": "0.5 m"}, "beyond its longer slant length"),
        ({"transmit__distance": "1.5 m"}, "transmit.distance is for a TEM cell"),
        ({"transmit": None}, "needs [transmit]"),
    ],
)
def test_a_wrong_bench(labtem, edit, changes, cause):
    bench = edit("benches/horn.toml", **changes)
    ended = labtem("check", SEQUENCES / "horn-calibration.toml", "--bench", bench)
    assert ended.code == 2 and cause in ended.err and len(ended.err.splitlines()) == 1


@pytest.mark.parametrize(
    ("bench", "frequency", "side", "code", "said"),
    [
        (GUIDE, "400 MHz", "8 cm", 0, None),
        (GUIDE, "400 MHz", "10 cm", 0, "over a third of the waveguide"),
        (GUIDE, "400 MHz", "15 cm", 0, "cannot pass"),
        (GUIDE, "400 MHz", "30 cm", 2, "does not fit in the waveguide"),
        (GUIDE, "550 MHz", "8 cm", 0, "Near a cutoff"),
        (HORN, "3 GHz", "50 cm", 0, None),
        (HORN, "3 GHz", "60 cm", 0, "half-power beam"),
    ],
)
def test_the_eut_must_fit_the_field(labtem, edit, bench, frequency, side, code, said):
    sequence = immunity(edit, frequency, eut__size=[side] * 3)
    ended = labtem("check", sequence, "--bench", bench, "--json")
    assert ended.code == code
    assert said in ended.out + ended.err if said else not ended.json["warnings"]
