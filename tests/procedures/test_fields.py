"""The procedures that make a field."""

import numpy as np
import pytest
from pytest import approx

from labtem.store.run import Run
from labtem.workflow import simulating
from support import SEQUENCES, witness

CALIBRATION = SEQUENCES / "probe-calibration.toml"
FEW = {"bands": None, "frequencies": ["80 MHz", "91 MHz"]}
E0 = 24.046  # of the shipped cell, by conformal map


@pytest.fixture
def run(labtem):
    def call(sequence, *flags, out="run"):
        ended = labtem("run", sequence, "--simulate", "--out", out, "--json", *flags)
        if ended.code != 2:
            state = witness(out)["state"]
            assert not any(
                state[key]
                for key in (
                    "rf_on",
                    "ratings_exceeded",
                    "retuned_with_level_up",
                    "cell_opened_with_rf_on",
                )
            )
        return ended

    return call


@pytest.mark.reports
def test_a_probe_with_a_known_error_is_calibrated(run, tmp_path):
    ended = run(CALIBRATION)
    found = ended.json
    assert ended.code == 0
    slope = 0.4 * np.log10(np.divide(found["frequency_hz"], 1e7))
    for axis, error in zip("xyz", (0.8, -0.5, 1.2), strict=True):
        assert found[f"factor_{axis}_db"] == approx(-error - slope, abs=0.1)
    assert np.ptp(found["isotropy_db"]) == approx(1.7, abs=0.1)
    assert np.abs(found["corrected_isotropy_db"] + found["linearity_db"]).max() < 0.1
    assert (found["worst_case_percent"], round(found["worst_case_db"], 1)) == (approx(10), 0.8)
    assert "±10.0 %, 0.8 dB" in (tmp_path / "run/report.html").read_text("utf-8")


@pytest.mark.parametrize("by_voltage", [False, True])
def test_the_true_field_comes_to_its_target_from_below(
    run, edit, monkeypatch, tmp_path, by_voltage
):
    started, start = [], simulating.start
    monkeypatch.setattr(
        simulating, "start", lambda *a, **k: started.append(start(*a, **k)) or started[0]
    )
    changes = {
        "transmit__voltage_up_to": "1 GHz",
        "instruments__voltmeter__driver": "scpi-multimeter",
        "cell__impedance": 50,
    }
    bench = edit(
        "benches/tem-transmit.toml",
        instruments__probe=None,
        axes=None,
        **changes if by_voltage else {},
    )
    assert (
        run(edit("probe-calibration.toml", linearity_fields=None), "--simulate-bench", bench).code
        == 0
    )
    highest = np.array([*started[0].transmitter.highest_v_m.values()])
    assert len(highest) == 5 and abs(20 * np.log10(highest / 20)).max() < 0.1
    with Run(tmp_path / "run") as stored:
        assert max(len(r.arrays["generator_dbm"]) for r in stored.readings()) <= 4


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("dead-sensor", "dead sensor"),
        ("amplifier-compression", "amplifier compression"),
        ("reflection=0.5", "high reflection"),
    ],
)
def test_a_fault_ends_the_levelling_safely_with_its_cause(run, fault, cause):
    ended = run(CALIBRATION, "--fault", fault)
    assert ended.code == 3 and cause in ended.err


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        (
            "probe-calibration",
            {"frequencies": ["10 MHz", "200 MHz"]},
            "above the cell's first cutoff",
        ),
        ("probe-calibration", {"field": "160 V/m"}, "is over transmit.ratings"),
        ("immunity", {"field": "100 V/m"}, "crest of the modulation"),
    ],
)
def test_what_the_bench_cannot_bear_is_refused_before_the_run(
    run, edit, tmp_path, name, changes, cause
):
    ended = run(edit(f"{name}.toml", **changes))
    assert ended.code == 2 and cause in ended.err and not (tmp_path / "run").exists()


@pytest.mark.reports
def test_calibration_feeds_verification_and_that_feeds_immunity(run, edit):
    run(
        edit("probe-calibration.toml", reference_frequency=None, linearity_fields=None, **FEW),
        out="probe",
    )
    ended = run(
        edit("field-verification.toml", probe_factors="probe/probe-factors.csv", **FEW), out="grid"
    )
    corners_db = [x * 0.15 * 1 + y * 0.05 * 3 for x in (-1, 1) for y in (-1, 1)]
    assert ended.code == 0
    assert ended.json["e0"] == approx([E0] * 2, rel=0.01)
    assert ended.json["deviation_db"] == approx([np.std([0, *corners_db], ddof=1)] * 2, abs=0.03)
    assert run(edit("immunity.toml", forward_power="grid/forward-power.csv", **FEW)).code == 0
    assert witness("run")["state"]["highest_field_v_m"] == approx(10, rel=0.02)


@pytest.mark.parametrize("cell", [{"field_slope_db_m": [25, 0]}, {"cross_field_db": -4}])
def test_a_poor_field_fails_verification(run, edit, cell):
    assert (
        run(
            edit("field-verification.toml", **FEW), "--world", edit("worlds/eut.toml", cell=cell)
        ).code
        == 1
    )


@pytest.mark.reports
@pytest.mark.parametrize("watcher", [{}, {"monitor": None}], ids=["instrument", "operator"])
def test_a_known_failure_threshold_is_found(run, edit, watcher):
    ended = run(
        edit("immunity.toml", positions=None, **FEW, **watcher),
        "--world",
        SEQUENCES / "worlds/susceptible.toml",
    )
    assert ended.code == 1 and ended.json["upset"] == [False, True]
    assert 20 * np.log10(ended.json["threshold_v_m"][1] / (9 / 1.8)) == approx(0, abs=0.5)


def test_a_watching_operator_resets_the_eut_before_the_next_frequency(run, edit):
    steps = {"bands": None, "frequencies": ["91 MHz", "95 MHz", "99 MHz"], "positions": None}
    sequence = edit("immunity.toml", monitor=None, threshold__range=0, **steps)
    told = run(sequence, "--world", SEQUENCES / "worlds/susceptible.toml").err
    assert told.count("back to normal") == told.count("Next: position 1, 95 MHz") == 1


def test_am_without_headroom_stops_the_sweep(run, edit):
    ended = run(edit("immunity.toml", **FEW), "--fault", "amplifier-compression=23.5")
    assert ended.code == 3 and "compression at the crests" in ended.err


@pytest.mark.parametrize("name", ["immunity", "field-verification"])
def test_the_shipped_sweeps_pass_in_one_per_cent_steps(run, name):
    ended = run(SEQUENCES / f"{name}.toml")
    assert ended.code == 0 and np.diff(np.log(np.unique(ended.json["frequency_hz"]))).max() < 0.01


@pytest.mark.reports
def test_the_phase_study_swings_iec_3_alone(run):
    ended = run(SEQUENCES / "phase-study.toml")
    found = ended.json
    assert ended.code == 0 and found["iec3_swing_db"] > 10 and found["exact_swing_db"] < 0.1
    assert np.abs(found["vna_phase_error_deg"]).max() < 0.5
