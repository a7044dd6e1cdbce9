"""Every VNA driver against its twin, and transcripts from the makers' manuals."""

import numpy as np
import pytest
from pymeasure.test import expected_protocol
from pytest import approx

from labtem_drivers import DRIVERS, RatioSweep, vnas
from labtem_sim import Route

each_model = pytest.mark.parametrize("model", vnas.DRIVERS)

LOSSLESS = {"cable_loss_db_at_1ghz": 0, "cable_delay_ns": 0}


@each_model
def test_a_vna_reads_level_and_phase_and_turns_off(connect, model):
    source = {"electric": (0, 1e-3, 0), "electric_phase_deg": (0, 30, 0), "feed": 1}
    world = {"path": LOSSLESS, "cell": {"length_m": 1e-9}, "sources": [source]}
    device, simulator = connect("vna", world, routes=(Route("a", "vna", "S21"),))
    expected = -9 * 1e-3 / 2 * np.exp(1j * np.radians(30)) / np.sqrt(1e-3)
    for stop_hz, points in ((1e8, 1), (2e8, 11)):
        trace = device.measure_ratio(RatioSweep("S21", 1e8, stop_hz, points, 100, -10))
        assert trace.values == approx([expected] * points, rel=1e-3)
        assert trace.frequency_hz[-1] == stop_hz
    assert device.is_rf_on() == (model != "librevna")  # whose source ends with its sweep
    device.rf_off()
    assert not device.is_rf_on() and not simulator.state()["rf_on"]


def test_the_pna_ratio_names_its_source_port():
    exchange = [
        ("CALC1:PAR:CAT:EXT?", '"CH1_S11_1,S11"'),
        ("CALC1:PAR:DEF:EXT 'labtem','A/R1,1'", None),
        ("CALC1:PAR:SEL 'labtem'", None),
    ]
    with expected_protocol(DRIVERS["keysight-pna"], exchange) as vna:
        vna.define("A/R1")
