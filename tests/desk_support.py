"""The shipped desk immunity test, made quick."""

import pytest

from support import witness


@pytest.fixture
def desk(edit, labtem):
    """Runs the shipped desk test at one frequency, with changes to its three files."""

    def call(*flags, bench=None, world=None, name="desk-immunity.toml", out="run", **changes):
        quick = {"bands": None, "frequencies": ["85 MHz"]}
        if name == "desk-immunity.toml":
            quick |= {"dwell": "0.1 s", "saturation_check": False, "monitor": None}
            quick |= {"threshold": {"range": "0 dB"}}
        ended = labtem(
            "run",
            edit(name, **quick | changes),
            *("--simulate-bench", edit("benches/desk-transmit.toml", **bench or {})),
            *("--world", edit("worlds/desk-transmit.toml", **world or {})),
            *flags,
            *("--out", out, "--json"),
        )
        if ended.code != 2:
            ended.state = witness(out)["state"]
            harm = ("rf_on", "ratings_exceeded", "retuned_with_level_up", "cell_opened_with_rf_on")
            assert not any(ended.state[key] for key in harm)
        if ended.code in (0, 1, 4):
            ended.checks = {check["name"]: check["outcome"] for check in ended.json["checks"]}
            ended.said = " ".join(ended.json["reasons"])
        return ended

    return call
