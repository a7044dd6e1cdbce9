"""The manual's examples run, and its lists are whole."""

import re
import runpy
import shlex
from importlib import import_module
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from labtem import analysis, cell, plugin, workflow
from labtem.config import bench, full_wave, paths, sequence
from labtem.config import cell as cell_keys
from labtem.config.report import Details
from labtem.config.sources import radiators, waveguide
from labtem.procedures.registry import procedure_class, procedure_names
from labtem.runner.preflight import driver_class
from labtem_drivers import DRIVERS
from labtem_sim import Simulator, Wiring, WorldSpec
from labtem_sim.faults import KINDS
from support import ROOT

PAGES = {
    path: path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
BLOCK = re.compile(r"^```(sh|python|toml|csv)\n(.*?)^```", re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(PAGES[p])], ids=lambda p: p.stem)
def test_examples(labtem, page):
    labtem("init", ".")
    for kind, text in BLOCK.findall(PAGES[page]):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            Path(named[1]).parent.mkdir(exist_ok=True)
            Path(named[1]).write_text(text, "utf-8")
        elif kind == "python":
            Path("example.py").write_text(text, "utf-8")
            runpy.run_path("example.py")
        else:
            for line in text.splitlines():
                command, _, code = line.partition("  # exit ")
                ended = labtem(*shlex.split(command)[1:])
                assert ended.code == int(code or 0), (line, ended.err)


@pytest.mark.filterwarnings("ignore:It is not known whether this device")
def test_the_example_driver_drives_a_generator(monkeypatch, tmp_path):
    ((_, text),) = BLOCK.findall(PAGES[ROOT / "docs/instruments.md"])
    Path("lab_drivers.py").write_text(text, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    with Simulator(WorldSpec(), Wiring({"generator": "keysight-mxg"})) as simulator:
        generator = driver_class("generator", "lab_drivers:Psg")(simulator.addresses["generator"])
        generator.prepare()
        generator.tune(1e8, -20)
        generator.close()
        assert simulator.world.carriers["generator"].frequency_hz == 1e8


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page, name)
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.M)
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
            ]


def test_every_key_driver_fault_and_public_name_is_documented():
    own = [import_module(procedure_class(name).model.__module__) for name in procedure_names()]
    modules = (bench, cell_keys, paths, radiators, sequence, waveguide, *own)
    models = [
        m
        for module in modules
        for m in vars(module).values()
        if isinstance(m, type) and issubclass(m, BaseModel) and m is not BaseModel
    ]
    names = {key for model in models for key in model.model_fields}
    names |= {
        *DRIVERS,
        *KINDS,
        *analysis.__all__,
        *cell.__all__,
        *workflow.__all__,
        *plugin.__all__,
    }
    quoted = " ".join(re.findall(r"```.*?```|`[^`]+`", " ".join(PAGES.values()), re.S))
    assert not names - set(re.findall(r"[\w-]+", quoted))


def models_within(model):
    """The model, and those of its tables at any depth."""

    def within(annotation):
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return models_within(annotation)
        return {m for part in get_args(annotation) for m in within(part)}

    return {model}.union(*(within(field.annotation) for field in model.model_fields.values()))


def keys_in(text):
    return set(re.findall(r"`\[*(\w+)[^`]*`", text))


def test_the_world_files_page_has_every_key():
    keys = {key for model in models_within(WorldSpec) for key in model.model_fields}
    assert not keys - keys_in(PAGES[ROOT / "docs/worlds.md"])


def required_keys_by_page():
    radiating = {radiators.Horn, radiators.Antenna, waveguide.Waveguide}
    solving = models_within(full_wave.FullWave)
    models = {
        "benches": models_within(bench.Bench) - radiating - solving - {bench.Simulator},
        "full-wave": solving,
        "standard-fields": radiating,
        "worlds": models_within(WorldSpec),
        "reports": models_within(Details),
    }
    pages = {
        "transitions": "survey",
        "probe-calibration": "fields",
        "field-verification": "fields",
        "field-calibration": "levelling",
        "port-emission": "ic-emission",
    }
    shared = models_within(sequence.Sequence)
    for name in procedure_names():
        own = models_within(procedure_class(name).model) - shared
        models.setdefault(pages.get(name, name), set()).update(own)
    return {
        page: {key for m in own for key, field in m.model_fields.items() if field.is_required()}
        for page, own in models.items()
    }


def test_key_tables_show_what_is_required():
    for page, required in required_keys_by_page().items():
        rows = re.findall(r"^\|.*required.*", PAGES[ROOT / f"docs/{page}.md"], re.M)
        assert not required - keys_in(" ".join(rows)), page
        marked = [row.split("|")[1] for row in rows if "| required |" in row]
        assert not keys_in(" ".join(marked)) - required, page
