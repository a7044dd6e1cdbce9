"""A sensor's floor. On the bench of round numbers, 10 V/m puts -10 dBm on the forward sensor."""

import pytest
from pytest import approx

from field_support import against, bench, detail, reading, sensor
from labtem.actions.field_checks import field_checks
from labtem.actions.levelling import StandardField
from labtem.actions.loop import first_generator_dbm
from labtem.actions.probe import ProbeReading
from labtem.actions.transmitter import Transmitter
from labtem.errors import InputError
from labtem.runner.preflight import Preflight


def floored(forward_dbm=-60, reflected_dbm=-60):
    return bench(
        forward=sensor("1") | {"floor": f"{forward_dbm} dBm"},
        reflected=sensor("2") | {"floor": f"{reflected_dbm} dBm"},
    )


def field(given, target_dbm):
    return StandardField(Transmitter(given, 1e7), target_dbm, ProbeReading.on(given))


def test_a_reflection_under_the_floor_is_a_dead_sensor_only_where_any_would_show():
    silent = [reading(reflected_dbm=[-150, -150])]
    assert against(field_checks(silent, floored(reflected_dbm=-69))) == {}
    assert "dead sensor" in detail(field_checks(silent, floored(reflected_dbm=-71)), "reflection")
    assert "transmit.reflected.floor" in detail(field_checks(silent, bench()), "reflection")


def test_noise_is_not_taken_off_the_forward_power():
    meters = Transmitter(floored(), 1e7)
    assert meters.gauge.powers({"forward_dbm": -51, "reflected_dbm": -61}) == (-11, -11)
    assert meters.gauge.powers({"forward_dbm": -49, "reflected_dbm": -59})[1] == approx(
        -9.458, abs=1e-3
    )


def test_a_peak_of_noise_at_the_first_step_is_no_high_reflection():
    def checks(first_dbm):
        weak = reading(field_v_m=1, reflected_dbm=[first_dbm, -58])
        return against(field_checks([weak], bench()))

    assert checks(-55) == {}
    assert list(checks(-53)) == ["reflection"]


def test_a_stored_forward_reading_near_the_floor_is_not_believed():
    assert "only its noise" in detail(field_checks([reading()], floored(-24)), "meters")
    assert "too weak" in detail(field_checks([reading()], floored(-28)), "meters")
    assert against(field_checks([reading()], floored(-30))) == {}


@pytest.mark.parametrize(("floors", "arm"), [((-29, -60), "forward"), ((-60, -29), "reflected")])
def test_a_field_too_weak_for_a_sensor_is_refused_before_the_run(floors, arm):
    given = floored(*floors)
    with pytest.raises(InputError, match=f"1.0 dB too weak for the {arm} sensor"):
        field(given, 30).checked(Preflight(given))
    field(given, 31).checked(Preflight(given))


@pytest.mark.parametrize(("target_dbm", "first_dbm"), [(30, -25), (4, -46), (-10, -56)])
def test_the_first_step_keeps_clear_of_the_floor_and_of_the_target(target_dbm, first_dbm):
    assert first_generator_dbm(Transmitter(bench(), 1e7), target_dbm) == approx(first_dbm)


@pytest.mark.parametrize(("reflected_dbm", "doubted"), [(-54.1, True), (-53.9, False)])
def test_a_reflected_sensor_that_shows_only_noise_may_be_dead(reflected_dbm, doubted):
    checks = field_checks([reading(reflected_dbm=[-70, reflected_dbm])], bench())
    assert against(checks) == {} and ("dead sensor" in detail(checks, "reflection")) == doubted
