"""The released names, parameters and flags. A later release may add to them, never take away."""

import importlib
import pkgutil

import pytest

from labtem import errors
from labtem_drivers import DRIVERS
from labtem_sim import TWINS
from released.outputs import recorded
from released.surface import describe, members, parameter_breaks, usage

INTERFACE = recorded("interface.json")


def assert_described_alike(released, thing):
    now = describe(thing)
    assert set(released.get("bases", ())) <= set(now.get("bases", ()))
    assert set(released.get("fields", ())) <= set(now.get("fields", ()))
    if "parameters" in released:
        assert parameter_breaks(released["parameters"], now["parameters"]) == []
    for name, was in released.get("members", {}).items():
        assert name in now["members"]
        if was is not None:
            assert parameter_breaks(was, now["members"][name]) == [], name


@pytest.mark.parametrize("path", INTERFACE["public"])
def test_a_public_name_is_kept(path):
    module, _, name = path.rpartition(".")
    assert name in importlib.import_module(module).__all__
    assert_described_alike(INTERFACE["public"][path], pkgutil.resolve_name(path))


@pytest.mark.parametrize("path", INTERFACE["roles"])
def test_a_released_driver_still_fills_its_role(path):
    """A lab's own driver has the released members only, so a role may not ask for more."""
    released, role = INTERFACE["roles"][path], pkgutil.resolve_name(path)
    assert_described_alike(released, role)
    now = members(role)
    assert set(now) == set(released["members"])
    for name, was in released["members"].items():
        assert list(now[name] or ()) == list(was or ()), name
    own_driver = type("OwnDriver", (), dict.fromkeys(released["members"], lambda self: None))
    assert isinstance(own_driver(), role)


@pytest.mark.parametrize("module", INTERFACE["classes"])
def test_a_class_is_still_imported_from_its_module(module):
    imported = importlib.import_module(module)
    for name in INTERFACE["classes"][module]:
        assert isinstance(getattr(imported, name), type)


@pytest.mark.parametrize(("table", "classes"), [("DRIVERS", DRIVERS), ("TWINS", TWINS)])
def test_a_bench_file_names_the_same_classes(table, classes):
    for name, path in INTERFACE[table].items():
        assert classes[name] is pkgutil.resolve_name(path)


def test_the_errors_keep_their_exit_codes():
    released = INTERFACE["exit_codes"]
    assert {name: getattr(errors, name).exit_code for name in released} == released


@pytest.mark.parametrize("command", INTERFACE["commands"])
def test_a_command_keeps_its_arguments_and_flags(labtem, command):
    help_text = labtem(*command.split()[1:], "--help").out
    released, now = INTERFACE["commands"][command], usage(help_text)
    assert {flag: now["flags"].get(flag) for flag in released["flags"]} == released["flags"]
    assert "required]" not in help_text.partition("\nOptions:\n")[2]
    # An argument that was required may have become optional.
    arguments = now["arguments"].replace(f"[{released['arguments']}]", released["arguments"])
    assert arguments.startswith(released["arguments"])
    added = arguments.removeprefix(released["arguments"]).split()
    assert all(argument.startswith("[") for argument in added)


@pytest.mark.parametrize(
    ("now", "is_break"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a=0, b=1, new=3, *, newer=4, c=2: None, False),
        (lambda a, b=1: None, True),
        (lambda a, b=1, *, c=3: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, new=0, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, new: None, True),
    ],
)
def test_only_optional_additions_are_no_break(now, is_break):
    released = describe(lambda a, b=1, *, c=2: None)["parameters"]
    assert bool(parameter_breaks(released, describe(now)["parameters"])) == is_break
