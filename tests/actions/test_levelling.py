import numpy as np
import pytest

from labtem.store.run import Run
from labtem.workflow import simulating
from labtem.workflow.job import Job
from support import SEQUENCES

CALIBRATION = SEQUENCES / "probe-calibration.toml"
FEW = {"bands": None, "frequencies": ["80 MHz", "91 MHz"]}


@pytest.mark.parametrize("by_voltage", [False, True])
def test_the_true_field_comes_to_its_target_from_below(
    run_in_field, edit, monkeypatch, tmp_path, by_voltage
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
    sequence = edit("probe-calibration.toml", linearity_fields=None, isotropy_step=None)
    assert run_in_field(sequence, "--simulate-bench", bench).code == 0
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
def test_a_fault_ends_the_levelling_safely_with_its_cause(run_in_field, fault, cause):
    ended = run_in_field(CALIBRATION, "--fault", fault)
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
    run_in_field, edit, tmp_path, name, changes, cause
):
    ended = run_in_field(edit(f"{name}.toml", **changes))
    assert ended.code == 2 and cause in ended.err and not (tmp_path / "run").exists()


def test_am_without_headroom_stops_the_sweep(run_in_field, edit):
    ended = run_in_field(edit("immunity.toml", **FEW), "--fault", "amplifier-compression=23.5")
    assert ended.code == 3 and "compression at the crests" in ended.err


@pytest.mark.parametrize("name", ["immunity", "field-verification"])
def test_the_shipped_sweeps_go_in_one_per_cent_steps(name):
    listed_hz = Job.read(SEQUENCES / f"{name}.toml", None).sequence.listed_hz
    assert np.diff(np.log(listed_hz)).max() < 0.01


@pytest.mark.parametrize(
    ("world", "termination", "code", "cause"),
    [
        ({}, "5 W", 0, ""),
        ({"coupling_db": 30}, "50 W", 3, "more than the generator's level and"),
        ({"coupling_db": 46, "termination_rating_dbm": 37}, "5 W", 3, "ratings.termination"),
        ({"coupling_db": 46}, "50 W", 4, "transmit.least_gain"),
        ({"amplifier_trip_s": [2.1, 1e6]}, "50 W", 3, "during the dwell"),
    ],
)
def test_meters_that_mislead_earn_no_pass_and_harm_nothing(
    run_in_field, edit, world, termination, code, cause
):
    bench = edit("benches/tem-transmit.toml", transmit__ratings__termination=termination)
    sequence = edit("immunity.toml", field="20 V/m", positions=None, **FEW)
    world = edit("worlds/eut.toml", transmit={"amplifier_saturation_dbm": 53, **world})
    ended = run_in_field(sequence, "--simulate-bench", bench, "--world", world)
    assert ended.code == code and cause in ended.err + ended.out


def test_a_table_that_contradicts_e0_is_refused_before_the_run(run_in_field, edit, tmp_path):
    """The shipped cell takes 22.4 dBm for 10 V/m."""
    rows = "frequency_hz,forward_power_dbm,field_v_m\n80e6,13,10\n91e6,13,10\n"
    (tmp_path / "power.csv").write_text(rows, "utf-8")
    ended = run_in_field(edit("immunity.toml", forward_power="power.csv", **FEW))
    assert ended.code == 2 and "-9.4 dB from what the forward-power table" in ended.err


def test_a_modulated_field_can_be_levelled_by_the_voltmeter(run_in_field, edit):
    bench = edit(
        "benches/tem-transmit.toml",
        transmit__voltage_up_to="1 GHz",
        instruments__voltmeter__driver="scpi-multimeter",
    )
    found = run_in_field(edit("immunity.toml", **FEW), "--simulate-bench", bench).json
    assert found["verdict"] == "pass" and "modulation" in [c["name"] for c in found["checks"]]
