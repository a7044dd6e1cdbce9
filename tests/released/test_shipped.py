"""Each shipped sequence, simulated anew, gives the released keys, files and numbers."""

import pytest

from released.outputs import (
    RELEASED,
    assert_files_kept,
    assert_keys_kept,
    at_frequencies,
    recorded,
    thinned,
)
from released.tolerances import assert_measured_alike
from support import SEQUENCES


@pytest.mark.parametrize("name", sorted(file.stem for file in RELEASED.glob("shipped/*.json")))
@pytest.mark.slow
def test_a_shipped_sequence_gives_what_it_gave(labtem, name):
    released = recorded(f"shipped/{name}.json")
    ended = labtem("run", SEQUENCES / f"{name}.toml", "--simulate", "--out", "run", "--json")
    assert ended.code == released["exit_code"]
    result = ended.json
    assert_keys_kept(released["keys"], result)
    assert_files_kept(released["files"], "run")
    if "lines_hz" in released:
        result = at_frequencies(result, released["lines_hz"])
    numbers = {key: thinned(value) for key, value in result.items()}
    assert_measured_alike(released["result"], numbers, name)
