"""Sweeps are fitted to the analyser, and runs do not depend on how it was left."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from labtem.actions.spectrum import Spectrum, overloaded_traces, spot_sweep
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.sequence import Receiver
from labtem.errors import InputError
from labtem.runner.preflight import Preflight
from labtem_drivers import Capabilities, Sweep, Trace
from support import SEQUENCES, witness


@pytest.fixture
def preflight(edit):
    def call(driver):
        bench = edit("benches/gtem.toml", instruments__analyser__driver=driver)
        return Preflight(Document.read(bench).parse(Bench))

    return call


def test_an_overload_costs_the_preamplifier_before_any_attenuation():
    tried = []

    def measure(sweep):
        tried.append((sweep.preamplifier, sweep.attenuation_db))
        return Trace(np.ones(2), np.ones(2), overloaded=sweep.attenuation_db < 10)

    class Live(dict):
        def route(self, switch):
            pass

    analyser = SimpleNamespace(measure=measure, capabilities=Capabilities(attenuation_db=30))
    sweep = Sweep(1e6, 2e6, 2, 1e6, attenuation_db=0, preamplifier=True)
    taken = Spectrum(sweep, SimpleNamespace(switch={})).read(Live(analyser=analyser), [].append)
    assert tried == [(True, 0), (False, 0), (False, 10)]
    assert len(overloaded_traces(taken)) == 2


def test_what_is_not_cispr_is_told(preflight):
    rigol, keysight = preflight("rigol-dsa800"), preflight("keysight-x")
    for one in (rigol, keysight):
        spot_sweep(one, Receiver(detector="average"), 1.2e9)
    assert "no 1 MHz CISPR filter" in rigol.notes[1] and "no CISPR average" in rigol.notes[2]
    assert keysight.notes == []


def test_rohde_schwarz_has_no_quasi_peak_at_1_mhz(preflight):
    with pytest.raises(InputError, match="no quasi-peak at an RBW of 1 MHz"):
        spot_sweep(preflight("rs-fsv"), Receiver(detector="quasi-peak"), 1.2e9)


def test_a_dirty_analyser_gives_the_true_power(labtem):
    sequence = SEQUENCES / "iec-3.toml"
    clean, dirty = (
        labtem("run", sequence, "--simulate", "--out", out, "--json", *faults).json
        for out, faults in (("clean", ()), ("dirty", ("--fault", "dirty=3")))
    )
    assert dirty["radiated_power_dbm"] == approx(clean["radiated_power_dbm"], abs=0.1)


def test_a_preamplifier_that_is_not_fitted_is_refused_before_any_reading(labtem, edit):
    sequence = edit("iec-3.toml", receiver={"preamplifier": True})
    world = edit("worlds/eut.toml", instruments={"analyser": {"options": ["503"]}})
    ended = labtem("run", sequence, "--simulate", "--world", world, "--out", "run")
    assert ended.code == 2 and "has no preamplifier" in ended.err
    assert witness("run")["state"]["readings"] == 0
