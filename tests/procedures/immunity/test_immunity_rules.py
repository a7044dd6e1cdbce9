"""The immunity test from its steps to its verdict, on a bench of fakes with a perfect amplifier."""

import math
from contextlib import suppress

import pytest
from pytest import approx

from fake_drivers import Person, Rack, Shown, new_run, parsed
from labtem.errors import BenchFault, InputError, Interrupted
from labtem.procedures.immunity.coverage import claim, scope
from labtem.procedures.immunity.procedure import Immunity
from labtem.procedures.immunity.sequence import ImmunitySequence, Monitor
from labtem.runner.live_bench import LiveBench
from labtem.runner.operator import LateUpset, SetAside, UpsetNote
from labtem.runner.runner import Runner
from labtem.runner.transcript import Transcript
from labtem.store.reading import Measurement
from labtem_drivers import DriverError
from labtem_drivers.multimeters.scpi_multimeter import UnsoundReading

MONITOR = {"function": "dc-volts", "min": 4.75, "max": 5.25}
TWO_POSITIONS = [{"up": "top", "toward_port": "front"}, {"up": "front", "toward_port": "right"}]
SET_ASIDE = "If the field was not the cause, `labtem set-aside` takes a reason."


def bench_data(e0=10.0):
    coupler = [{"name": "Coupler", "loss": "40 dB"}]
    ratings = {"amplifier_input": "5 dBm", "amplifier_output": "500 W", "sensor": "20 dBm"}
    return {
        "cell": {"kind": "tem", "e0": e0},
        "instruments": {
            "generator": {"driver": "rs-smb"},
            "meter": {"driver": "keysight-e4419"},
            "monitor": {"driver": "scpi-multimeter"},
        },
        "transmit": {
            "amplifier_gain": "40 dB",
            "forward": {"channel": "1", "corrections": coupler},
            "reflected": {"channel": "2", "corrections": coupler},
            "ratings": ratings | {"termination": "500 W", "field": "150 V/m"},
        },
    }


def sequence_of(**changes):
    data = {
        "procedure": "immunity",
        "frequencies": ["100 MHz", "101 MHz"],
        "field": "10 V/m",
        "dwell": "0.09 s",
        "monitor": MONITOR,
        "threshold": {"range": "0 dB"},
    }
    return parsed(ImmunitySequence, {k: v for k, v in (data | changes).items() if v is not None})


class Trial:
    """`looks` maps the number of a look, or of a watched dwell, to what is then seen or raised."""

    def __init__(self, run):
        self.run, self.rack, self.shown = run, Rack(bench_data()), Shown()
        self.generator, self.person = self.rack["generator"], Person(self.rack)
        self.looks, self.looked, self.upset_over_v_m = {}, [], math.inf
        self.rack["meter"].power_dbm = self._power_dbm
        self.rack["monitor"].value = self._monitor
        self.person.watch = lambda seconds: self._look(seconds) != 5

    def _power_dbm(self, frequency_hz, channel):
        am_db = 10 * math.log10(1 + self.generator.depth**2 / 2)
        return self.generator.level_dbm + am_db - (0 if channel == "1" else 40)

    def _monitor(self, function):
        assert function == "dc-volts"
        return self._look(self.generator.on)

    def _look(self, how):
        self.looked.append(how)
        field_v_m = 10 * 10 ** ((self.generator.level_dbm + 10) / 20) if self.generator.on else 0
        seen = self.looks.get(len(self.looked), 0 if field_v_m > self.upset_over_v_m else 5)
        if isinstance(seen, BaseException):
            raise seen
        return seen

    def sit(self, **changes):
        self.sequence = sequence_of(**changes)
        procedure, preflight = Immunity(self.sequence, self.rack.bench), self.rack.preflight
        runner = Runner(
            self.run, LiveBench(preflight, Transcript(None), self.person, 0), self.shown
        )
        steps = procedure.plan(preflight)
        runner.connect(self.rack.bench.roles)
        runner.perform(lambda: procedure.measure(runner, preflight, steps))
        self.run.finish()
        return self.analysed()

    def analysed(self, error_db=0.0):
        bench = Rack(bench_data(10 * 10 ** (error_db / 20))).bench
        return Immunity(self.sequence, bench).analyse(self.run)

    def press_late(self, *chances):
        """Enter has been pressed when the operator is asked for the Nth time."""
        self.chances = []

        def late_upset(seconds):
            self.chances.append((seconds, self.generator.on))
            return len(self.chances) in chances

        self.person.late_upset = late_upset


@pytest.fixture
def trial():
    with new_run() as run:
        yield Trial(run)


def check(result, name):
    (found,) = (one for one in result.judgement.checks if one.name == name)
    return found


def test_a_healthy_eut_is_looked_at_before_during_and_after_each_dwell(trial):
    result = trial.sit()
    assert trial.looked == [False, *[True] * 5, False] * 2
    assert trial.run.reading(1).arrays["monitor_at_s"] == approx([0.02, 0.04, 0.06, 0.08, 0.1])
    assert result.judgement.reasons == [
        "The EUT withstood 10 V/m at all 2 steps, from 100 MHz to 101 MHz, in 1 position.",
        "Each dwell was 0.09 s, under IEC 61000-4-20's 0.5 s, with 80 % AM at 1 kHz.",
        "Steps were up to 1 %.",
        "The monitor could miss an upset shorter than 20 ms.",
        "The field was worked out from the power that the meters measured. It is uncertain by "
        "±0.6 dB (k = 2).",
    ]
    assert [(one.name, one.detail) for one in result.judgement.checks[:3]] == [
        ("upsets", "The EUT was upset at none of 2 steps."),
        ("steps", "2 of 2 steps had their whole dwell, or ended in an upset."),
        ("field", "The field was 10 V/m, for 10 V/m."),
    ]
    assert check(result, "gain").outcome == "passed" and "readings_taken" not in result.data()
    assert result.field_v_m == approx([10, 10], rel=5e-3) and result.upsets == []
    shown = [line for line in trial.shown.lines if line[0] in ("on", "off")]
    assert shown == [("on", "100 MHz, 10 V/m"), ("off",), ("on", "101 MHz, 10 V/m"), ("off",)]


@pytest.mark.parametrize(
    ("value", "accepted"),
    [(4.75, True), (5.25, True), (4.74, False), (5.26, False), (math.nan, False)],
)
def test_the_window_includes_its_edges(value, accepted):
    assert Monitor(**MONITOR).accepts(value) == accepted


@pytest.mark.parametrize(("value", "accepted"), [(8e37, True), (9.9e37, False), (-9.9e37, False)])
def test_no_window_accepts_over_range(value, accepted):
    assert Monitor(function="ohms", min=-1e39, max=1e39).accepts(value) == accepted


@pytest.mark.parametrize(
    ("look", "value", "seen"),
    [
        (2, 0.02, "0.02 during the dwell (reading 1)."),
        (6, 6, "6 during the dwell (reading 1)."),
        (4, UnsoundReading("over", 9.9e37), "over range during the dwell (reading 1)."),
        (4, UnsoundReading("lost", 3), "3 during the dwell (reading 1)."),
        (7, 1, f"1 after the dwell, with RF off (reading 1). {SET_ASIDE}"),
    ],
)
def test_one_bad_look_is_a_failure(trial, look, value, seen):
    trial.looks = {look: value}
    result = trial.sit()
    assert result.judgement.verdict == "fail" and result.upset.tolist() == [True, False]
    assert check(result, "upsets").detail == (
        "The EUT was upset at 1 of 2 steps; by as little as 10 V/m at 100 MHz, position 1: "
        f"the monitor read {seen}"
    )
    assert trial.looked[look] is False  # RF went off at once


@pytest.mark.parametrize("fault", [DriverError("lost"), UnsoundReading("lost", 5)])
def test_a_fault_of_the_meter_alone_is_no_upset(trial, fault):
    trial.looks = {3: fault}
    assert trial.sit().judgement.verdict == "pass" and len(trial.looked) == 3 + 14


@pytest.mark.parametrize("ending", [DriverError("lost"), Interrupted()])
def test_an_upset_outlives_a_retry_or_a_stop(trial, ending):
    trial.looks = {2: 0, 3: ending}
    with suppress(Interrupted):
        trial.sit()
    result = trial.sit()
    assert result.judgement.verdict == "fail" and result.upsets[0]["taken_again"]
    assert (
        f"(reading 1). Taking a step again does not clear an upset. {SET_ASIDE}"
        in (result.judgement.reasons[0])
    )


@pytest.mark.parametrize(("answer", "verdict"), [("repeat", "fail"), (SetAside("door"), "pass")])
def test_only_a_reason_clears_an_upset(trial, answer, verdict):
    trial.looks, trial.person.answers = {2: 0}, ["continue", answer]
    assert trial.sit(positions=TWO_POSITIONS).judgement.verdict == verdict


def test_an_eut_found_upset_counts_against_the_exposure_before(trial):
    trial.looks = {8: 0.5}
    with pytest.raises(
        BenchFault, match=r"reads 0\.5, outside 4\.75 to 5\.25.*set reading 2 aside"
    ):
        trial.sit()
    so_far = trial.analysed()
    assert check(so_far, "steps").outcome == "not made" and so_far.readings_taken
    assert check(so_far, "steps").detail.startswith("1 of 2 steps")
    result = trial.sit()
    assert result.upsets == [
        {
            "frequency_hz": 1e8,
            "position": 1,
            "field_v_m": approx(10, rel=5e-3),
            "readings": [2],
            "seen": "the monitor read 0.5 before the next exposure, with RF off",
            "taken_again": False,
            "criterion": "",
            "note": "",
        }
    ]
    trial.run.set_aside([2], "it was switched off")
    assert trial.sit().judgement.verdict == "pass"


def test_an_eut_that_was_never_exposed_is_only_a_fault(trial):
    trial.looks = {1: 0}
    with pytest.raises(BenchFault, match=r"reset the EUT$"):
        trial.sit()
    with pytest.raises(InputError, match="holds no exposure"):
        trial.analysed()
    assert trial.sit().judgement.verdict == "pass"


def test_a_crash_during_a_failed_levelling_counts(trial):
    trial.generator.faults, trial.looks = {"rf_on": 1}, {2: 0}
    with pytest.raises(BenchFault, match="counts against the last exposure"):
        trial.sit()
    assert trial.sit().upset.tolist() == [True, False]
    assert trial.analysed(6).upsets[0]["field_v_m"] == approx(19.95, rel=5e-3)


@pytest.mark.parametrize(
    ("error_db", "outcome"),
    [(-0.22, "not made"), (-0.18, "passed"), (2.98, "passed"), (3.02, "not made")],
)
def test_the_field_is_judged_by_todays_bench(trial, error_db, outcome):
    trial.sit()
    result = trial.analysed(error_db)
    assert check(result, "field").outcome == outcome
    assert result.judgement.verdict == ("pass" if outcome == "passed" else "inconclusive")


def test_a_table_is_held_against_todays_e0(trial, tmp_path):
    table = tmp_path / "power.csv"
    table.write_text("frequency_mhz,forward_power_dbm,field_v_m\n90,30,10\n110,30,10\n")
    assert trial.sit(forward_power=str(table)).judgement.verdict == "pass"
    assert check(trial.analysed(-2.1), "table").outcome == "not made"


def test_a_wrong_field_is_named(trial):
    trial.sit(frequencies=["100 MHz"])
    assert check(trial.analysed(-6.02), "field").detail == (
        "The field was not the sequence's 10 V/m at 1 of 1 steps: 5 V/m at 100 MHz, position 1. "
        "It may be 0.2 dB under or 3 dB over. Test again with the right bench file."
    )


@pytest.mark.parametrize(
    ("error_db", "verdict"), [(-6, "fail"), (0.98, "fail"), (1.02, "inconclusive")]
)
def test_a_field_too_high_spoils_a_failure(trial, error_db, verdict):
    trial.looks = {2: 0}
    trial.sit()
    judgement = trial.analysed(error_db).judgement
    assert judgement.verdict == verdict
    assert judgement.reasons[0].endswith("would stand 10 V/m.") == (verdict != "fail")


def test_a_threshold_is_bracketed_and_its_lowest_upset_decides(trial):
    trial.upset_over_v_m = 4  # between 7.5 and 8.75 dB down
    result = trial.sit(frequencies=["100 MHz"], threshold={"resolution": "1.25 dB"})
    levels = [entry.key.variant for entry in trial.run.index()]
    assert levels == ["0", "20", "10", "5", "7.5", "8.75"]
    assert result.threshold_v_m == approx([10 ** (1 - 8.125 / 20)], rel=5e-3)
    assert result.lowest_upset_v_m == approx([10 ** (1 - 7.5 / 20)], rel=5e-3)
    assert result.field_v_m == approx([10], rel=5e-3) and check(result, "field").outcome == "passed"
    assert "at 1 of 1 steps; by as little as 4.22 V/m" in result.judgement.reasons[0]
    assert trial.analysed(6).judgement.verdict == "fail"
    assert ("on", "100 MHz, 1 V/m") in trial.shown.lines


def test_an_upset_at_the_lowest_level_leaves_no_threshold(trial):
    trial.upset_over_v_m = 0.5
    result = trial.sit(frequencies=["100 MHz"], threshold={})
    assert trial.run.count() == 2 and math.isnan(result.threshold_v_m[0])


def test_the_longest_gap_is_the_shortest_upset(trial):
    trial.sit()
    reading = trial.run.reading(1)
    untimed = {name: v for name, v in reading.arrays.items() if name != "monitor_at_s"}
    trial.run.add(reading.key, {}, Measurement(untimed | {"monitor": [5, 5]}, reading.settings))
    assert trial.analysed().shortest_upset_s == approx(0.045)
    for times_s, gap_s in (([0.01, 0.08, 0.09], 0.07), ([0.08, 0.09], 0.08)):
        timed = Measurement(untimed | {"monitor_at_s": times_s}, reading.settings)
        trial.run.add(reading.key, {}, timed)
        assert trial.analysed().shortest_upset_s == approx(gap_s)


def test_an_operator_with_only_watch_is_asked_before_each_sitting(trial):
    trial.looks = {2: Interrupted()}
    with pytest.raises(Interrupted):
        trial.sit(monitor=None)
    result = trial.sit(monitor=None)
    watch = ["Watch the EUT: RF comes on next. Press Enter as soon as it is upset."]
    assert trial.person.asked == [(watch, False), (watch, False), ([], True)]
    assert result.judgement.verdict == "pass" and result.shortest_upset_s is None
    assert result.judgement.reasons[-2] == "The operator watched the EUT."
    assert trial.looked == [0.09] * 3
    assert ("on", "100 MHz, 10 V/m; Enter if upset") in trial.shown.lines


def test_the_operators_note_reaches_the_verdict_and_the_report(trial):
    trial.looks = {1: 0}
    trial.person.describe_upset = lambda: UpsetNote("on" if trial.generator.on else "Blank.", "B")
    result = trial.sit(monitor=None)
    assert result.judgement.reasons[0].endswith(
        "the operator marked it during the dwell (reading 1). Criterion B. "
        "The operator's note: Blank."
    )
    table = Immunity(trial.sequence, trial.rack.bench).sections(result)[1].items[1]
    assert table.rows[0][-2:] == ("B", "Blank.")
    reset = "Bring the EUT back to normal. Next: position 1, 101 MHz, 0.0 dB down."
    assert trial.person.asked[1] == ([reset], True)


@pytest.mark.parametrize("chance", [3, 4, 5], ids=["reacting", "before RF", "levelling"])
def test_a_late_enter_counts_for_the_step_just_ended(trial, chance):
    trial.press_late(chance)
    trial.person.describe_upset = lambda: UpsetNote(criterion="C")
    result = trial.sit(monitor=None, reaction_time="2 s")
    assert trial.chances[:3] == [(0, False), (0, True), (2, False)]
    assert result.upset.tolist() == [True, False] and len(trial.looked) == 2
    (upset,) = result.upsets
    assert (upset["seen"], upset["criterion"]) == ("the operator marked it after the dwell", "C")
    assert "back to normal" in trial.person.asked[1][0][-1]


def test_an_enter_at_the_last_prompt_counts_and_its_threshold_is_sought(trial):
    trial.person.answers = ["continue", LateUpset()]
    result = trial.sit(monitor=None, threshold={"range": "2 dB", "resolution": "2 dB"})
    assert result.upset.tolist() == [False, True]
    assert result.threshold_v_m[1] == approx(10 ** (1 - 1 / 20), rel=5e-3)


def test_the_claim_names_the_range_and_positions():
    assert claim(sequence_of(frequencies=["90 MHz"], positions=TWO_POSITIONS)) == (
        "The EUT withstood 10 V/m at all 2 steps, at 90 MHz only, in 2 positions."
    )
    plain = sequence_of(frequencies=["90 MHz"], modulation={"depth": "0 %"})
    assert scope(plain, None) == [
        "Each dwell was 0.09 s, under IEC 61000-4-20's 0.5 s, with no modulation."
    ]


def test_steps_over_one_percent_are_said():
    assert scope(sequence_of(frequencies=["99.5 MHz", "100 MHz", "101.02 MHz"]), None)[1] == (
        "Steps were up to 1.02 %, coarser than IEC 61000-4-20's 1 %: nothing was tried between "
        "100 MHz and 101.02 MHz."
    )
    assert "coarser" not in scope(sequence_of(frequencies=["100 MHz", "101.005 MHz"]), None)[1]


@pytest.mark.parametrize(
    ("function", "low", "high", "said"),
    [
        ("dc-volts", 0, 6, "a dead or unplugged EUT, reading 0, would not trip it."),
        ("dc-volts", 0.1, 6, None),
        ("ohms", 0, 9e7, None),
        ("ohms", 0, 1e8, "only an over-range reading would trip it."),
    ],
)
def test_a_window_that_nothing_trips_is_said(function, low, high, said):
    sequence = sequence_of(monitor={"function": function, "min": low, "max": high})
    window = f"The monitor's window, {low:g} to {high:g}, is so wide that {said}"
    assert scope(sequence, None)[2:] == ([window] if said else [])
