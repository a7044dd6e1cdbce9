"""What holds for every driver, whatever its role."""

import re
from importlib import import_module

import pytest

from labtem_drivers import DRIVERS, roles
from labtem_sim import TWINS

FOLDERS = {
    "analysers": roles.Analyser,
    "vnas": roles.Vna,
    "generators": roles.Generator,
    "amplifiers": roles.Amplifier,
    "switches": roles.Switch,
    "positioners": roles.Positioner,
    "power_meters": roles.PowerMeter,
    "field_probes": roles.FieldProbe,
    "multimeters": roles.Multimeter,
    "heartbeats": roles.Heartbeat,
}

# A bench file may name any of these drivers as "module:Class".
RELEASED = {
    "labtem_drivers.analysers": (
        "KeysightXSeries RohdeSchwarzFsv RigolDsa800 SiglentSsa3000x TinySa"
    ),
    "labtem_drivers.vnas": "KeysightPna RohdeSchwarzZnb CopperMountain",
    "labtem_drivers.generators": "RohdeSchwarzSmb KeysightMxg SiglentSsg",
    "labtem_drivers.switches": "MiniCircuitsRcSpdt",
    "labtem_drivers.positioners": "Grbl Ets2090 EtsEmCenter InncoCo3000 MaturoNcd",
    "labtem_drivers.meters": "KeysightE4419 RohdeSchwarzNrp EtsHi6000 ScpiMultimeter",
}


def listed_in(folder):
    return import_module(f"labtem_drivers.{folder}").DRIVERS


def test_every_driver_is_listed_in_one_folder_only():
    listed = [model for folder in FOLDERS for model in listed_in(folder)]
    assert sorted(listed) == sorted(DRIVERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_lists_the_drivers_that_can_fill_its_role(folder):
    methods = [name for name in vars(FOLDERS[folder]) if not name.startswith("_")]
    able = {model for model, driver in DRIVERS.items() if all(hasattr(driver, m) for m in methods)}
    assert able == set(listed_in(folder))


@pytest.mark.parametrize("module", RELEASED)
def test_released_drivers_keep_their_import_paths(module):
    for name in RELEASED[module].split():
        assert getattr(import_module(module), name) in DRIVERS.values()


def test_every_driver_has_a_twin():
    assert DRIVERS.keys() == TWINS.keys()


@pytest.mark.parametrize("model", DRIVERS)
def test_any_device_is_known_by_its_identity_and_survives_reopening(connect):
    device, _ = connect("generator2")
    identity = device.identify()
    assert re.search(device.identity_pattern, identity, re.IGNORECASE)
    device.reopen()
    assert device.identify() == identity and device.round_trip()
