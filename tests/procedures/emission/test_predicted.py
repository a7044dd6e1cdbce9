"""The predicted field in results, verdicts and reports."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from product_support import PRODUCTS, product
from support import SEQUENCES, port_waves, positions, random_sources

BOARD = product("reference", "board-1")
SIZE = "--eut-size", *BOARD.size_m
AT_250_MHZ = 2
TRUE_DBUV_M = BOARD.site(10).field_dbuv_m[AT_250_MHZ]


def table(frequency_hz, level_dbm, stage="scan"):
    rows = [
        f"{at_hz},{position},{level},{stage},quasi-peak\n"
        for at_hz, levels in zip(frequency_hz, level_dbm, strict=True)
        for position, level in enumerate(np.ravel(levels), 1)
    ]
    path = Path("readings.csv")
    if stage == "scan":
        path.write_text("frequency_hz,position,level_dbm,stage,detector\n")
    path.write_text(path.read_text() + "".join(rows))


def flat_limit(level_dbuv_m):
    Path("limit.csv").write_text(
        "start,stop,limit,detector,distance\n"
        f"30 MHz,1 GHz,{level_dbuv_m:.2f} dBuV/m,quasi-peak,10 m\n"
    )
    return "--limit", "limit.csv"


@pytest.fixture
def analyse(labtem):
    def call(*flags, scheme="iec-12"):
        return labtem("analyse", "readings.csv", "--scheme", scheme, "--e0", 9, *flags, "--json")

    return call


@pytest.fixture
def one_line():
    table([250e6], BOARD.readings("iec-12").level_dbm[[AT_250_MHZ]])


def check(ended, name):
    return next(one for one in ended.json["checks"] if one["name"] == name)


def test_without_a_size_the_result_says_how_to_get_a_prediction(analyse, one_line):
    found = analyse().json
    assert found["site_field_dbuv_m"] is None and "--eut-size" in found["site_field_note"]
    refused = analyse(*flat_limit(50), "--field", "predicted")
    assert refused.code == 2 and "--eut-size" in refused.out + refused.err


@pytest.mark.parametrize("size", [("17", "4", "14"), ("0.1", "0", "0.1"), ("0.1", "x", "0.1")])
def test_a_size_that_cannot_be_is_refused(analyse, one_line, size):
    refused = analyse("--eut-size", *size)
    assert refused.code == 2 and "size" in refused.out + refused.err


@pytest.mark.parametrize(("over_truth_db", "code"), [(3, 0), (0, 4), (-3, 1)])
def test_the_whole_interval_decides(analyse, one_line, over_truth_db, code):
    ended = analyse(*SIZE, *flat_limit(TRUE_DBUV_M + over_truth_db), "--field", "predicted")
    assert ended.code == code
    assert ended.json["verdict_field"] == "site_field_dbuv_m"
    assert ended.json["field_dbuv_m"] == approx([TRUE_DBUV_M], abs=1)
    assert ("toward the port" in check(ended, "interval")["detail"]) == (code == 4)


@pytest.mark.parametrize("over_truth_db", [3, -3])
def test_the_benchs_uncertainty_widens_both_sides(analyse, one_line, over_truth_db):
    Path("bench.toml").write_text(
        'name = "Rough"\ncell = { kind = "gtem", e0 = 9 }\n'
        'uncertainty = [{ name = "All", value = "3 dB", distribution = "normal" }]\n'
    )
    limit = flat_limit(TRUE_DBUV_M + over_truth_db)
    ended = analyse(*SIZE, *limit, "--field", "predicted", "--bench", "bench.toml")
    assert ended.code == 4 and "±3.0 dB" in check(ended, "interval")["detail"]


@pytest.mark.parametrize("field", ["standard", "predicted"])
def test_fields_on_different_sides_of_the_limit_are_told(analyse, field):
    # A horizontal dipole at 50 MHz is nearly cancelled by its image, which the standard ignores.
    waves, _ = port_waves(positions("iec-12"), np.array([[1e-4, 0, 0]]), np.zeros((1, 3)), 50e6)
    table([50e6], 20 * np.log10(abs(waves) + 1e-9) + 30)
    found = analyse(*SIZE).json
    standard, predicted = found["standard_oats_field_dbuv_m"][0], found["site_field_dbuv_m"][0]
    assert standard > predicted + 4
    for limit, told in (((standard + predicted) / 2, True), (standard + 1, False)):
        reasons = " ".join(analyse(*SIZE, *flat_limit(limit), "--field", field).json["reasons"])
        assert ("different sides of the limit: the IEC 61000-4-20 field is" in reasons) == told


@pytest.mark.parametrize("with_ambient", [True, False])
def test_noise_over_the_limit_neither_passes_nor_fails(analyse, with_ambient):
    frequency_hz = np.arange(250e6, 252e6, 5e4)
    noise_dbm = np.random.default_rng(1).normal(-60, 0.7, (len(frequency_hz), 13))
    table(frequency_hz, noise_dbm[:, :12])
    if with_ambient:
        table(frequency_hz, noise_dbm[:, 12:], "ambient")
    ended = analyse(*SIZE, *flat_limit(30), "--field", "predicted")
    assert ended.code == 4
    assert max(ended.json["site_field_dbuv_m"]) < 0 < 30 < min(ended.json["site_field_high_dbuv_m"])


def test_readings_that_fit_no_such_eut_widen_the_interval_and_give_no_pass(analyse):
    given = product("development", "heat-sink-1")
    level_dbm = given.readings("turntable-12").level_dbm[:2].copy()
    flags = "--eut-size", *given.size_m, *flat_limit(150), "--field", "predicted"
    widths_db = []
    for code in (0, 4):
        table(given.frequency_hz[:2], level_dbm)
        ended = analyse(*flags, scheme="turntable-12")
        assert ended.code == code
        assert ("a wrong size, or a cable" in " ".join(ended.json["warnings"])) == bool(code)
        edges = (ended.json[f"site_field_{edge}_dbuv_m"] for edge in ("high", "low"))
        widths_db.append(np.subtract(*edges))
        level_dbm[:, 1] = level_dbm.max(axis=1) + 6
    assert (widths_db[1] > widths_db[0] + 1).all()


@pytest.mark.parametrize(
    ("name", "code"), [("heat-sink-1", 0), ("slotted-case-2", 1), ("unlocked-clocks-1", 4)]
)
@pytest.mark.slow
def test_nec_products_from_the_simulated_bench_to_the_verdict(labtem, edit, name, code):
    given = product("worlds", name)
    sequence = edit(
        "turntable-12.toml",
        bands=None,
        frequencies=[f"{at_hz} Hz" for at_hz in given.frequency_hz],
        eut__size=[f"{side_m} m" for side_m in given.size_m],
        limit__field="predicted",
        final__peaks=2,
    )
    bench = edit("benches/gtem.toml", uncertainty=None, cell__septum_height=None)
    world = PRODUCTS / "worlds" / f"{name}.toml"
    ended = labtem("run", sequence, "--simulate-bench", bench, "--world", world, "--json")
    assert ended.code == code, ended.out
    true_dbuv_m = given.site(10).field_dbuv_m
    low, high = (np.array(ended.json[f"site_field_{edge}_dbuv_m"]) for edge in ("low", "high"))
    # A 95 % interval may miss, as it does by 1.1 dB for the slotted case at ka = 4.3.
    assert np.sum((low < true_dbuv_m) & (true_dbuv_m < high)) >= 3
    assert np.array(ended.json["site_field_dbuv_m"])[given.ka < 2] == approx(
        true_dbuv_m[given.ka < 2], abs=1.5
    )


def test_check_foresees_the_width(labtem):
    few, many = (
        labtem("check", SEQUENCES / f"{name}.toml", "--json").json["interval_width_db"]
        for name in ("iec-3", "gtem-24")
    )
    assert few > 6 > 2.3 > many > 0.5


@pytest.mark.reports
def test_the_report_has_the_band_the_places_and_the_assumptions(analyse, one_line):
    analyse(*SIZE, *flat_limit(60), "--out", "out")
    page = Path("out/report.html").read_text("utf-8")
    assert "Check first at the test site" in page and "1.0 m, vertical" in page
    assert "assumes an ideal cell" in page


def test_positions_that_miss_an_axis_give_no_pass(labtem):
    table([250e6], [[-90, -91, -90, -91]])
    turns = "".join(f"[[positions]]\nturn = {turn}\n" for turn in (0, 90, 180, 270))
    Path("upright.toml").write_text(turns)
    flags = "--e0", 9, *SIZE, *flat_limit(80), "--field", "predicted", "--json"
    ended = labtem("analyse", "readings.csv", "--sequence", "upright.toml", *flags)
    assert ended.code == 4 and check(ended, "axes")["outcome"] == "not made"


def test_a_pass_from_three_positions_says_what_they_cannot_see(analyse):
    table([250e6], [[-90, -91, -92]])
    ended = analyse(*SIZE, *flat_limit(80), "--field", "predicted", scheme="iec-3")
    assert ended.code == 0 and "cancel toward the port" in " ".join(ended.json["reasons"])


def test_a_list_of_harmonics_is_neither_a_sweep_nor_noise(analyse):
    frequency_hz = np.arange(50, 75) * 5e6
    table(frequency_hz, np.full((25, 12), -50))
    found = analyse(*SIZE, *flat_limit(80)).json
    assert len(found["judged_hz"]) == 25 and min(found["site_field_low_dbuv_m"]) > 30


@pytest.mark.parametrize(("scatter_db", "raised_db"), [(3, 0), (0.7, 10)])
def test_rough_or_uneven_noise_does_not_fail(analyse, scatter_db, raised_db):
    frequency_hz = np.arange(250e6, 260e6, 5e4)
    noise_dbm = np.random.default_rng(2).normal(-60, scatter_db, (len(frequency_hz), 12))
    noise_dbm[:, 3] += raised_db
    table(frequency_hz, noise_dbm)
    ended = analyse(*SIZE, *flat_limit(20), "--field", "predicted")
    assert ended.code == 4 and "an ambient scan would tell" in check(ended, "interval")["detail"]


def test_a_broadband_emission_above_the_ambient_fails(analyse):
    frequency_hz = np.arange(250e6, 252e6, 5e4)
    noise_dbm = np.random.default_rng(3).normal(-50, 0.3, (len(frequency_hz), 13))
    table(frequency_hz, noise_dbm[:, :12])
    table(frequency_hz, noise_dbm[:, 12:] - 40, "ambient")
    assert analyse(*SIZE, *flat_limit(30), "--field", "predicted").code == 1


def test_an_even_grid_of_unrelated_lines_is_no_noise(analyse):
    frequency_hz = np.arange(250e6, 256e6, 5e4)
    waves, _ = port_waves(positions("iec-12"), *random_sources(120, seed=4), frequency_hz)
    table(frequency_hz, 20 * np.log10(abs(waves)) + 30)
    assert min(analyse(*SIZE).json["site_field_low_dbuv_m"]) > 30
