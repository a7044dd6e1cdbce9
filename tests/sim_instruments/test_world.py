"""The simulator as another program sees it: through plain PyVISA."""

import numpy as np
import pytest
import pyvisa
from pytest import approx

from labtem_sim import Route, Simulator, Wiring, WorldSpec


@pytest.fixture
def analyser():
    opened = []

    def call(**world):
        simulator = Simulator(
            WorldSpec(**world), Wiring({"analyser": "keysight-x"}, routes=(Route("a"),))
        )
        link = pyvisa.ResourceManager("@py").open_resource(
            simulator.addresses["analyser"], read_termination="\n"
        )
        opened.extend([link, simulator])
        link.write("INIT:CONT OFF")
        return link

    yield call
    for thing in opened:
        thing.close()


def sweep(link, settings=""):
    link.query(f"{settings}INIT;*OPC?")
    return np.array(link.query_ascii_values("TRAC? TRACE1"))


def test_an_unknown_command_goes_to_the_error_queue(analyser):
    link = analyser()
    link.write("NO:SUCH 1")
    assert link.query("SYSTem:ERRor?").startswith("-113")
    assert link.query("SYST:ERR?").startswith("+0")


def test_the_floor_is_thermal_noise_in_the_rbw(analyser):
    link = analyser()
    for rbw, expected in ((1e4, -174 + 40 + 14 + 10), (1e6, -174 + 60 + 14 + 10)):
        assert sweep(link, f"BAND:RES {rbw};").mean() == approx(expected, abs=0.3)


def test_noise_is_seeded(analyser):
    one, same, other = (sweep(analyser(seed=seed)) for seed in (1, 1, 2))
    assert (one == same).all() and (one != other).any()


def test_a_dipole_along_the_field_gives_half_of_e0_times_its_moment(analyser):
    link = analyser(sources=[{"electric": (0, 1e-4, 0), "tones_hz": [250e6]}])
    assert sweep(link).max() == approx(20 * np.log10(9 * 1e-4 / 2) + 30 - 1, abs=0.05)
