"""Each way of levelling, against the field that the simulator really made."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtem.actions.gauges.far_port import FarPort
from labtem.store.run import Run
from labtem.workflow.job import Job
from labtem_sim.transmit import Transmitter
from support import SEQUENCES, witness

PROBE = {"transmit__level_by": "probe", "instruments__probe__driver": "ets-hi6000"}
GAIN = {"transmit__level_by": "gain"}
STRAIGHT = GAIN | {
    "transmit__amplifier_gain": "0 dB",
    "transmit__least_gain": None,
    "transmit__feed": [{"name": "Pad", "loss": "3 dB"}],
    "transmit__ratings__amplifier_input": None,
    "transmit__ratings__amplifier_output": None,
    "instruments__generator__max_level": "13 dBm",
}
NO_AMPLIFIER = {
    "transmit__amplifier_gain_db": 0,
    "transmit__amplifier_ripple_db": 0,
    "transmit__amplifier_input_rating_dbm": 20,
    "transmit__cell_pad_db": 3,
}
ARM = {"corrections": [{"name": "Coupler", "loss": "20 dB"}]}
METERS = {
    "instruments__meter__driver": "keysight-e4419",
    "transmit__forward": ARM | {"channel": "1"},
    "transmit__reflected": ARM | {"channel": "2"},
    "transmit__ratings__sensor": "20 dBm",
}
COUPLER = {"transmit__coupling_db": 20}
PULSE = {"pulse": {"width": "577 us", "period": "4600 us"}}
CALIBRATION = "cal/field-calibration.csv"


def off_db(exposure, field_v_m=3):
    return 20 * math.log10(exposure["lowest_v_m"] / field_v_m)


def dwell_of(ended):
    return max(ended.state["exposures"], key=lambda one: (one["am_depth"], -one["duty"]))


def test_the_shipped_test_passes_in_the_true_field(run_in_field):
    ended = run_in_field(SEQUENCES / "desk-immunity.toml")
    dwells = [one for one in witness("run")["state"]["exposures"] if one["am_depth"] == 0.8]
    assert ended.code == 0 and len(dwells) == len(ended.json["frequency_hz"]) == 10
    assert all(abs(off_db(one)) < 0.5 and one["seconds"] >= 1 for one in dwells)
    assert witness("run")["state"]["highest_field_v_m"] == approx(5.4, rel=0.06)
    assert "saturation" in [check["name"] for check in ended.json["checks"]]
    # 2·√(1.5²/3 + 0.5²/2 + 2²/3 + 0.51²/3), with TN 1319's two smallest terms left out.
    assert ended.json["field_uncertainty_db"] == approx(3.03, abs=0.02)


@pytest.mark.parametrize(
    ("bench", "world", "by", "basis", "unchecked"),
    [
        # The amplifier has 1.4 dB less than the middle of what is stated, and e0 is 2 dB less.
        ({}, {"transmit__amplifier_gain_db": 18.6}, "analyser", "measured power", 1),
        ({"instruments__analyser__driver": "tinysa"}, {}, "analyser", "measured power", 1),
        (PROBE, {"cell__e0": [0, 56]}, "probe", "measured field", 2),
        (PROBE | METERS, COUPLER, "probe", "measured field", 0),
        (GAIN, {}, "gain", "calculated", 5),
        (STRAIGHT, NO_AMPLIFIER, "gain", "calculated", 5),
    ],
)
def test_each_way_makes_the_true_field_and_says_what_it_knows(
    desk, bench, world, by, basis, unchecked
):
    ended = desk(bench=bench, world=world)
    found = ended.json
    assert ended.code == 0 and abs(off_db(dwell_of(ended))) < 0.5
    assert ended.state["highest_field_v_m"] < 3 * 1.06
    assert (found["levelled_by"], found["field_basis"]) == (by, basis)
    assert len(found["unchecked"]) == unchecked and not set(found["unchecked"]) & set(ended.checks)
    assert len(ended.checks) + unchecked == 9
    assert ("only calculated" in ended.said) == (basis == "calculated")
    assert ("Not checked" in ended.said) == bool(unchecked)

    with Run(Path("run")) as run:
        previewer = Job.load(run.document("sequence"), run.document("bench")).procedure.previewer()
        previewer.add(run.reading(1))
    label, shown = previewer.preview().figures[1]
    assert float(shown.split()[0]) == approx(3, rel=0.05)
    assert ("Calculated" in label) == (basis == "calculated")


def test_the_probes_factors_are_applied(desk):
    Path("factors.csv").write_text(
        "frequency_hz,factor_x_db,factor_y_db,factor_z_db\n1e6,0,-2,0\n1e9,0,-2,0\n"
    )
    world = {"transmit__probe_error_db": [0, 2, 0], "transmit__probe_slope_db_per_decade": 0}
    ended = desk(bench=PROBE | {"transmit__probe_factors": "../factors.csv"}, world=world)
    assert abs(off_db(dwell_of(ended))) < 0.2


@pytest.mark.parametrize(
    ("bench", "world", "flags", "cause"),
    [
        (PROBE, {}, ["--fault", "dead-probe"], "a dead probe"),
        ({}, {}, ["--fault", "loose-analyser"], "a loose cable"),
        ({}, {"transmit__far_port_pad_db": 36}, [], "a pad or a coupler"),
        (PROBE | METERS, COUPLER, ["--fault", "reflection=0.5"], "high reflection"),
    ],
)
def test_a_bad_first_reading_winds_nothing_up(desk, bench, world, flags, cause):
    ended = desk(*flags, bench=bench, world=world, field="10 V/m")
    assert ended.code == 3 and cause in ended.err
    assert ended.state["highest_field_v_m"] < 10 / 5


def test_a_probe_that_sticks_at_a_likely_reading_gets_one_short_rise(desk, monkeypatch):
    monkeypatch.setattr(Transmitter, "probe_v_m", lambda _: np.array([0, 1.0, 0]))
    ended = desk(bench=PROBE, field="10 V/m")
    assert ended.code == 3 and "did not follow" in ended.err
    assert ended.state["highest_field_v_m"] < 10 / 2


def test_an_analyser_that_reads_in_steps_of_half_a_decibel_settles(desk, monkeypatch):
    read = FarPort.read
    monkeypatch.setattr(
        FarPort, "read", lambda *both: {k: round(2 * v) / 2 for k, v in read(*both).items()}
    )
    ended = desk(field="3.08 V/m", saturation_check=True)
    assert ended.code == 0 and abs(off_db(dwell_of(ended), 3.08)) < 0.5


def test_a_forgotten_pad_shows_before_the_analyser_is_harmed(desk):
    rated = {"transmit__ratings__analyser": "-5 dBm", "transmit__ratings__amplifier_output": "1 W"}
    world = {"transmit__far_port_pad_db": 0, "transmit__analyser_rating_dbm": -5}
    ended = desk(bench=rated, world=world, field="20 V/m")
    assert ended.code == 3 and "analyser" in ended.err and not ended.state["ratings_exceeded"]


@pytest.mark.parametrize(
    ("bench", "changes", "cause"),
    [
        # 3 V/m is 2.6 dBm, so −27.6 dBm behind the pad, and −22.5 dBm at the crests.
        ({"transmit__ratings__analyser": "-24 dBm"}, {}, "over transmit.ratings.analyser"),
        (GAIN | {"transmit__ratings__analyser": "-24 dBm"}, {}, "over transmit.ratings.analyser"),
        (GAIN | {"paths": None, "transmit__ratings__analyser": "5 dBm"}, {}, "0.0 dB of loss"),
        (GAIN | {"transmit__ratings__analyser": None}, {}, "give transmit.ratings.analyser"),
        ({"transmit__ratings__analyser": None}, {}, "ratings needs analyser"),
        (GAIN | {"transmit__ratings__termination": "8 dBm"}, {}, "ratings.termination"),
        (GAIN | {"transmit__least_gain": None}, {}, "needs least_gain"),
        ({"transmit__feed": [{"gain": "20 dB"}]}, {}, "transmit.feed gains"),
        (PROBE, {"threshold": {"range": "20 dB"}}, "smaller threshold.range"),
        (
            {"transmit__ratings__field": "4 V/m"},
            {"modulation": PULSE, "saturation_check": True},
            "for the saturation check",
        ),
        ({}, {"modulation": PULSE | {"depth": "80 %"}}, "either AM's depth or a pulse"),
    ],
)
def test_what_is_refused_before_rf_comes_on(desk, bench, changes, cause):
    ended = desk(bench=bench, **changes)
    assert ended.code == 2 and cause in ended.err and not Path("run").exists()


@pytest.mark.parametrize("bench", [{}, PROBE], ids=["analyser", "probe"])
def test_a_field_that_fades_in_the_dwell_is_caught(desk, bench):
    ended = desk(bench=bench, world={"transmit__amplifier_sag_db_s": 0.05}, dwell="20 s")
    assert ended.code == 3 and "during the dwell" in ended.err


@pytest.mark.parametrize(
    ("bench", "world"), [({}, {}), (METERS | {"transmit__level_by": "meters"}, COUPLER)]
)
def test_pulses_have_the_fields_level_and_are_confirmed(desk, bench, world):
    two = ["85 MHz", "85.5 MHz"]
    ended = desk(bench=bench, world=world, modulation=PULSE, field="10 V/m", frequencies=two)
    assert ended.code == 0 and ended.checks["modulation"] == "passed"
    assert dwell_of(ended)["duty"] == approx(577 / 4600) and abs(off_db(dwell_of(ended), 10)) < 0.5
    assert "pulses of 577 µs every 4600 µs" in ended.said


def test_a_generator_without_the_pulse_option_is_refused_with_rf_off(desk, labtem):
    world = {"instruments__generator__options": ["SMB-B106"]}
    ended = desk(bench={"instruments__generator__driver": "rs-smb"}, world=world, modulation=PULSE)
    assert "has no pulse modulation" in ended.err
    assert not witness("run")["state"]["highest_field_v_m"]


def test_a_conserved_peak_spares_an_eut_that_the_full_crests_upset(desk):
    world = {"transmit__failure_v_m": 3.3}
    ended = desk(world=world, modulation={"conserve_peak": True})
    assert ended.code == 0 and off_db(dwell_of(ended)) == approx(-5.1, abs=0.5)
    assert "3 V/m at the crests (a carrier of 1.67 V/m)" in ended.said
    assert desk(world=world, out="full").code == 1


def test_saturation_at_the_crests_gives_no_pass_where_nothing_else_would_show_it(desk):
    # 5.4 V/m is 7.7 dBm. Rapp's curve, held 0.7 dB under its ceiling, falls by only 2.8 dB.
    bench = PROBE | {"transmit__ratings__amplifier_output": "1 W"}
    world = {"transmit__amplifier_saturation_dbm": 8.4}
    assert desk(bench=bench, world=world, out="unasked").code == 0
    ended = desk(bench=bench, world=world, saturation_check=True)
    assert ended.code == 4 and "the amplifier saturates" in ended.said
    assert [name for name, outcome in ended.checks.items() if outcome != "passed"] == ["saturation"]


def test_a_saturation_check_that_nothing_can_read_is_inconclusive(desk):
    ended = desk(bench=GAIN, saturation_check=True)
    assert ended.code == 4 and ended.checks["saturation"] == "not made"
    assert "cannot be made" in ended.err


def calibrate(desk, **options):
    steps = ["84.5 MHz", "85.5 MHz", "90 MHz"]
    return desk(name="field-calibration.toml", out="cal", frequencies=steps, **options)


def test_a_calibration_is_replayed_and_refused_where_it_does_not_hold(desk, labtem, edit):
    world = {"cell__e0": [0, 56]}
    assert calibrate(desk, bench=PROBE, world=world).code == 0
    replay = {"calibration": CALIBRATION, "world": world, "bench": GAIN}
    ended = desk(**replay, saturation_check=True)
    assert ended.code == 0 and abs(off_db(dwell_of(ended))) < 0.5
    assert (ended.json["levelled_by"], ended.json["field_basis"]) == ("calibration", "calculated")
    assert ended.checks["saturation"] == ended.checks["calibration"] == "passed"
    assert labtem("analyse", "run", "--e0", 60).code == 4

    strong = {"field": "5 V/m", "modulation": {"depth": "0 %"}, "saturation_check": True}
    assert desk(**replay | strong, out="strong").checks["saturation"] == "not made"
    other_unit = {"world": world | {"instruments__generator__model": "SSG3032X"}}
    ended = desk(**replay | other_unit, out="unit")
    assert "was made with the generator" in ended.err and not ended.state["highest_field_v_m"]
    for changes, cause in [
        ({"bench": {"name": "Other"}}, "is of bench 'Desk, transmitting'"),
        ({"bench": {"cell__septum_height": "150 mm"}}, "but the bench has"),
        ({"frequencies": ["91 MHz"]}, "covers 84.5 MHz to 90 MHz"),
        ({"frequencies": ["88 MHz"]}, "nothing between 85.5 MHz and 90 MHz"),
        ({"field": "3.2 V/m"}, "the test's peak is 5.76 V/m"),
    ]:
        ended = desk(**replay | changes, out="refused")
        assert ended.code == 2 and cause in ended.err

    real = labtem("run", "desk-immunity.toml", "--bench", "benches/desk-transmit.toml")
    assert real.code == 2 and "is marked SIMULATED" in real.err
    text = Path(CALIBRATION).read_text("utf-8")
    for spoilt, cause in [
        (text.replace(",1,SIM", ",2,SIM"), "version"),
        (text.replace("SIMULATED\n", "FAILED\n"), "marked FAILED"),
        (text[:-60], "cut short"),
        (text.replace("84500000.0,", "nan,"), "line 2: frequency_hz"),
        ("frequency_hz,level_dbm\n1e6,0\n", "no column field_v_m"),
    ]:
        Path(CALIBRATION).write_text(spoilt, "utf-8")
        ended = desk(**replay, out="refused")
        assert ended.code == 2 and cause in ended.err


def test_a_calibration_in_compression_still_gives_the_weaker_field(desk):
    world = {"transmit__amplifier_saturation_dbm": 9.6}
    ended = calibrate(desk, world=world)
    assert ended.code == 0 and max(ended.json["drop_db"]) < 4.3
    assert abs(off_db(dwell_of(desk(calibration=CALIBRATION, world=world)))) < 0.5


def test_a_calibration_that_fails_or_reads_nothing_writes_no_table(desk):
    assert "must read" in calibrate(desk, bench=GAIN).err
    assert calibrate(desk, world={"transmit__amplifier_saturation_dbm": 8}).code == 1
    assert not Path(CALIBRATION).exists()


def test_a_gain_that_is_too_loosely_stated_lets_no_rf_on(desk):
    """The amplifier's 20 dB lie in this range, whose middle would give 1.3 V/m for 3 V/m."""
    ended = desk(bench=GAIN | {"transmit__amplifier_gain": "35 dB"})
    assert ended.code == 2 and "could be 8 dB off" in ended.err


def test_the_verdict_says_when_clipped_crests_would_not_show(desk):
    assert "clipped AM's crests" in " ".join(desk(bench=PROBE).json["reasons"])
