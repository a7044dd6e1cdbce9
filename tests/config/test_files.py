"""Sequence and bench files, through `labtem check`."""

from pathlib import Path

import pytest

from support import SEQUENCES


@pytest.mark.parametrize("path", sorted(SEQUENCES.glob("*.toml")), ids=lambda path: path.stem)
def test_shipped_sequences_are_valid_and_checking_opens_no_link(labtem, path, monkeypatch):
    monkeypatch.setattr("labtem_drivers.visa.VISAAdapter", None)
    plan = labtem("check", path, "--json").json
    assert plan["readings"] > 0 and plan["seconds"] > 0


def test_no_shipped_bench_has_an_address(labtem):
    for path in (SEQUENCES / "benches").glob("*.toml"):
        assert "gives no address" in labtem("doctor", path).err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"receiver__detecter": "peak"},
            "receiver.detecter: unknown key; did you mean 'detector'?",
        ),
        ({"scheme": "gtem6"}, "did you mean 'gtem-6'?"),
        ({"procedure": "immunty"}, "did you mean 'immunity'?"),
        ({"receiver__rbw": 120}, "needs a unit"),
        ({"frequencies": ["1,000 MHz"]}, "thousands separator"),
        ({"frequencies": ["50 MHz", "0.05 GHz"]}, "50 MHz twice"),
        ({"frequencies": None}, "nothing to measure"),
        ({"frequencies": ["30 GHz"]}, "cable.csv covers"),
        ({"bands": [{"start": "30 MHz", "stop": "1 GHz", "rbw": "120 Hz"}]}, "check the units"),
        ({"bands": [{"start": "30 MHz", "stop": "1 GHz", "step": "1 Hz"}]}, "check the units"),
        ({"scheme": None, "positions": [{}] * 201}, "at most 200"),
        ({"scheme": None, "positions": [{"up": "front"}]}, "cannot be up"),
        ({"drive": "10 dBm"}, "over the bench's limit"),
        ({"phase": True}, "needs a driven EUT"),
        ({"limit__name": "cispr32b"}, "did you mean 'cispr32-b'?"),
        ({"limit": {"name": "fcc-b", "field": "moments"}}, "needs tem-6 or gtem-12"),
        ({"limit__name": "fcc-b", "receiver__detector": "average"}, "can read under"),
        ({"version": 2}, "upgrade labtem"),
    ],
)
def test_a_bad_sequence(labtem, edit, changes, message):
    ended = labtem("check", edit("gtem-6.toml", **changes))
    assert ended.code == 2 and message in ended.err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instruments__analyser__driver": "keysigt-x"}, "did you mean 'keysight-x'?"),
        ({"instruments__analyser__driver": "os:system"}, "not a PyMeasure instrument"),
        ({"instruments__analyser__address": "somewhere"}, "VISA address"),
        ({"instruments__switch": None}, "needs [instruments.switch]"),
        ({"axes__turntable__axis": "X\n$RST=*"}, "the positioner has no"),
        ({"cell__e0": -9}, "e0 must be a positive"),
        ({"cell__e0": None, "cell__septum_height": None}, "give e0"),
        ({"paths": []}, "no path from the cell's channel a"),
        ({"paths": [{"corrections": [{"file": "lost.csv"}]}]}, "cannot read"),
        ({"paths": [{"receiver": "vna", "parameter": "S21';*RST"}]}, "S-parameter"),
        ({"version": 2}, "upgrade labtem"),
    ],
)
def test_a_bad_bench(labtem, edit, changes, message):
    ended = labtem(
        "check", SEQUENCES / "gtem-6.toml", "--bench", edit("benches/gtem.toml", **changes)
    )
    assert ended.code == 2 and message in ended.err


@pytest.mark.parametrize(
    ("text", "message"), [("a = " + "[" * 5000, "nests deeper"), ("scheme = gtem-6", "line 1")]
)
def test_broken_toml(labtem, text, message):
    Path("a.toml").write_text(text)
    ended = labtem("check", "a.toml")
    assert ended.code == 2 and message in ended.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_sequence_saved_on_windows(labtem, encoding):
    text = (
        (SEQUENCES / "gtem-6.toml")
        .read_text("utf-8")
        .replace("MHz", "mhz")
        .replace("scheme", "Scheme")
    )
    Path("a.toml").write_text(text, encoding, newline="\r\n")
    assert labtem("check", "a.toml", "--json").json["readings"] == 24


def test_check_flags_resonances_and_what_own_positions_determine(labtem, edit):
    sequence = edit(
        "gtem-12.toml", scheme=None, positions=[{}, {"turn": 180}], frequencies=["158 MHz"]
    )
    told = labtem("check", sequence, "--bench", SEQUENCES / "benches/tem-vna.toml").out
    assert "an estimate of the power" in told
    assert "first cutoff (TE01" in told and "resonance of the cell (TE011)" in told


def test_a_sequence_is_adapted_to_the_analyser_or_refused(labtem, edit):
    bench = edit("benches/gtem-manual.toml", instruments__analyser__driver="tinysa")
    assert "no 120 kHz RBW" in labtem("check", SEQUENCES / "gtem-6.toml", "--bench", bench).out
    refused = labtem("check", SEQUENCES / "class-b.toml", "--bench", bench)
    assert refused.code == 2 and "no quasi-peak detector" in refused.err
