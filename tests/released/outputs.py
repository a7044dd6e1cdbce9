"""Describes what a command prints and writes, and compares it with what was recorded."""

import csv
import json
import math
from pathlib import Path
from xml.etree import ElementTree

from support import DATA

RELEASED = DATA / "released"
PROSE = ("warnings", "reasons")  # their wording may improve
_MOST_ITEMS = 12


def recorded(name):
    return json.loads((RELEASED / name).read_text("utf-8"))


def key_paths(value, path=""):
    """Every key at any depth, such as "steps[].stage"."""
    found = set()
    if isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{key}" if path else key
            found |= {inner} | key_paths(item, inner)
    elif isinstance(value, list):
        for item in value:
            found |= key_paths(item, f"{path}[]")
    return found


def headings(file):
    """A table's columns, a JSON file's keys, or an XML file's attributes. Other files have none."""
    if file.suffix == ".csv":
        lines = file.read_text("utf-8-sig").splitlines()
        return next(csv.reader(line for line in lines if not line.startswith("#")))
    if file.suffix == ".json":
        return sorted(key_paths(json.loads(file.read_text("utf-8"))))
    if file.suffix == ".xml":
        elements = ElementTree.parse(file).iter()
        return sorted({f"{one.tag}.{name}" for one in elements for name in one.attrib})
    return []


def files_in(folder):
    """Pages are left out, since the tests do not draw them."""
    return {
        file.name: headings(file)
        for file in sorted(Path(folder).glob("[!.]*.*"))
        if file.suffix != ".html"
    }


def assert_files_kept(released, folder):
    now = files_in(folder)
    for name, was in released.items():
        assert name in now, f"{name} is no longer written"
        kept = [heading for heading in now[name] if heading in was]
        assert kept == was, f"{name} had {was}, and has {now[name]}"


def assert_keys_kept(released, result):
    gone = sorted(set(released) - key_paths(result))
    assert not gone, f"these keys are gone: {gone}"


def thinned(value):
    """Evenly spaced items of a long list, and its last."""
    if not isinstance(value, list):
        return value
    if len(value) > _MOST_ITEMS:
        value = [*value[: -1 : math.ceil(len(value) / _MOST_ITEMS)], value[-1]]
    return [thinned(item) for item in value]


def at_frequencies(result, frequencies_hz):
    """The result with only the points nearest to these frequencies."""
    swept = result["frequency_hz"]
    points = [min(range(len(swept)), key=lambda i: abs(swept[i] - f)) for f in frequencies_hz]
    return {
        key: [value[point] for point in points]
        if isinstance(value, list) and len(value) == len(swept)
        else value
        for key, value in result.items()
    }


def differences(was, now, is_close, path):
    """Where `now` lacks or changes a part of `was`. It may have more keys, and more named items."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key, item in was.items():
            yield from differences(item, now.get(key, "missing"), is_close, f"{path}.{key}")
    elif _are_named(was) and _are_named(now):
        by_name = ({item["name"]: item for item in items} for items in (was, now))
        yield from differences(*by_name, is_close, path)
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now, strict=True)):
            yield from differences(*pair, is_close, f"{path}[{index}]")
    else:
        are_numbers = isinstance(was, float) and isinstance(now, float)
        if not (is_close(was, now) if are_numbers else was == now):
            yield f"{path} was {was}, and is {now}"


def _are_named(items):
    return isinstance(items, list) and all(isinstance(i, dict) and "name" in i for i in items)
