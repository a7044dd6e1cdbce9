import io
import json

import numpy as np
import pytest

from full_wave_support import plane_waves
from labtem.errors import InputError, NewerFormat
from labtem.formats.cell_solution import read_solution, solution_bytes
from labtem.formats.text import File
from support import ROOT


@pytest.fixture(scope="module")
def whole():
    return solution_bytes(plane_waves(box=True))


def changed(whole, header=(), **arrays):
    kept = dict(np.load(io.BytesIO(whole), allow_pickle=False))
    text = json.dumps(json.loads(kept["header"].tobytes()) | dict(header))
    kept |= {"header": np.frombuffer(text.encode(), np.uint8), **arrays}
    np.savez(stream := io.BytesIO(), **{k: v for k, v in kept.items() if v is not None})
    return File("cell.npz", stream.getvalue())


def test_a_solution_comes_back_whole(whole):
    given, found = plane_waves(box=True), read_solution(File("cell.npz", whole))
    for part, other in ((given, found), (given.maps, found.maps), (given.box, found.box)):
        for name in vars(part).keys() - {"maps", "box"}:
            np.testing.assert_equal(getattr(other, name), getattr(part, name), name)


def test_version_1_opens():
    found = read_solution(File.read(ROOT / "tests/data/version-1/cell.npz"))
    assert found.e0(1e8, "b") == pytest.approx(24) and found.box.resonance_hz == {"TE011": 158e6}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"h": None}, "it has no h"),
        ({"error_db": np.zeros(3)}, "error_db has the wrong size"),
        ({"error_db": np.full(59, np.nan)}, "not a number"),
        ({"error_db": np.full(59, "1")}, "wrong kind of number"),
        ({"error_db": np.full(59, {})}, "allow_pickle"),
        ({"z_m": np.zeros(7)}, "z_m does not rise"),
        ({"e": 0 * plane_waves().e}, "e is zero"),
        ({"h": 0 * plane_waves().h}, "h is zero"),
        ({"header": {"ideal_e0": [0, 0]}}, "ideal_e0 is zero"),
        ({"header": {"usable_hz": [[1e7, 1e10]]}}, "usable_hz"),
        ({"header": {"usable_hz": [[2e8, 1e8]]}}, "usable_hz"),
        ({"header": {"port_ohm": -1}}, "port_ohm"),
        ({"header": {"format": "other"}}, "another format"),
    ],
)
def test_damage_is_named(whole, change, cause):
    with pytest.raises(InputError, match=f"cell.npz is not a cell's solution.*{cause}"):
        read_solution(changed(whole, **change))


def test_a_cut_file_and_a_later_version_are_refused(whole):
    with pytest.raises(InputError, match="not a whole"):
        read_solution(File("cell.npz", whole[:-100]))
    with pytest.raises(NewerFormat):
        read_solution(changed(whole, {"version": 2}))
