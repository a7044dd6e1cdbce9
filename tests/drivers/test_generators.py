"""Every generator driver against its twin, and transcripts from the makers' manuals."""

import pytest
from pymeasure.test import expected_protocol

from labtem_drivers import DRIVERS, DriverError, generators

each_model = pytest.mark.parametrize("model", generators.DRIVERS)

NO_ERROR = ("SYST:ERR?", '0,"No error"')


@each_model
def test_a_generator_tunes_modulates_and_drops_its_level_to_retune(connect):
    device, simulator = connect("generator")
    carrier = simulator.world.carriers["generator"]
    assert device.tune(123_456_789, -12.5) == {"frequency_hz": 123_456_789, "level_dbm": -12.5}
    assert not carrier.on
    device.rf_on()
    device.modulate(0.8)
    device.tune(2e8, -3)
    assert carrier.on
    assert (carrier.frequency_hz, carrier.level_dbm, carrier.am_depth) == (2e8, -3, 0.8)
    assert simulator.state()["retuned_with_level_up"] == 0
    with pytest.raises(DriverError, match="out of range"):
        device.tune(2e8, 60)
    device.rf_off()
    assert not device.is_rf_on()


def test_the_smb_drops_its_level_before_a_new_frequency():
    exchange = [
        ("SOUR:FREQ:CW?", "1E9"),
        ("SOUR:POW:POW -120", None),
        ("SOUR:FREQ:CW 123456789", None),
        ("SOUR:POW:POW -10", None),
        ("*OPC?", "1"),
        NO_ERROR,
        ("SOUR:FREQ:CW?", "123456789"),
        ("SOUR:POW:POW?", "-10.00"),
    ]
    with expected_protocol(DRIVERS["rs-smb"], exchange) as generator:
        assert generator.tune(123456789, -10)["level_dbm"] == -10
