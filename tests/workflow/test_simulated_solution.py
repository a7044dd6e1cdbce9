"""A simulated run on a bench that names a solution."""

import tomllib
from pathlib import Path

import pytest
import tomli_w

from solution_support import cell_keys, solved
from support import SEQUENCES

SEQUENCE = 'scheme = "iec-3"\nfrequencies = ["100 MHz"]\n[eut]\nname = "Board"\n'


@pytest.mark.parametrize(("world_cell", "differs"), [({}, True), ({"solution": "cell.npz"}, False)])
def test_a_world_without_the_solved_fields_is_remarked(labtem, world_cell, differs):
    bench = tomllib.loads((SEQUENCES / "benches/gtem.toml").read_text(encoding="utf-8"))
    bench["cell"] = cell_keys(solved(0.2), "fields")
    for path in bench["paths"]:
        del path["corrections"]
    Path("bench.toml").write_text(tomli_w.dumps(bench))
    Path("world.toml").write_text(tomli_w.dumps({"cell": world_cell}))
    Path("scan.toml").write_text(SEQUENCE)
    files = "--simulate-bench", "bench.toml", "--world", "world.toml"
    ended = labtem("run", "scan.toml", "--simulate", *files, "--out", "run")
    assert ended.code == 0, ended.err
    assert ("the simulated cell does not have those fields" in ended.err) == differs
