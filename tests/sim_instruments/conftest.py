"""The simulator as another program sees it: through plain PyVISA."""

import numpy as np
import pytest
import pyvisa

from labtem_sim import Route, Simulator, Wiring, WorldSpec


@pytest.fixture
def analyser():
    """Opens a link to an analyser's twin, in a world with the given keys."""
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


@pytest.fixture
def sweep():
    """Sends the settings, sweeps once, and returns the trace in dBm."""

    def call(link, settings=""):
        link.query(f"{settings}INIT;*OPC?")
        return np.array(link.query_ascii_values("TRAC? TRACE1"))

    return call
