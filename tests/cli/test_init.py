"""`labtem init`, and the first commands that follow it."""

import sys
import tomllib
from pathlib import Path

import pytest

from labtem.errors import InputError
from labtem.workflow.first_bench import visa_address


@pytest.fixture
def answers(monkeypatch, labtem):
    """Runs init at a terminal."""

    def call(*typed, arguments=()):
        left = list(typed)

        def answer(prompt):
            if not left:
                raise EOFError
            return left.pop(0)

        with monkeypatch.context() as patch:
            patch.setattr("builtins.input", answer)
            for stream in (sys.stdin, sys.stdout):
                patch.setattr(stream, "isatty", lambda: True)
            return labtem("init", *arguments)

    return call


def test_with_no_terminal_it_asks_nothing_and_overwrites_nothing(labtem, monkeypatch):
    monkeypatch.setattr("builtins.input", None)
    assert labtem("init").code == 0 and Path("sequences/desk-scan.toml").exists()
    assert labtem("doctor", "bench.toml", "--simulate").code == 0
    Path("bench.toml").write_text("mine")
    assert labtem("init").code == 0 and Path("bench.toml").read_text() == "mine"


def test_the_answers_make_a_bench_that_suits_the_desk_scan(labtem, answers):
    ended = answers("closed", "", "0.15", "15 cm", "", "tiny", "10.0.0.1", "COM3", "-3", "10.5")
    assert ended.code == 0 and ended.out.count("  give ") == 4
    bench = tomllib.loads(Path("bench.toml").read_text("utf-8"))
    assert (
        bench["cell"]["septum_height"] == "150 mm" and bench["cell"]["usable_band"][1] == "500 MHz"
    )
    assert bench["instruments"]["analyser"] == {"driver": "tinysa", "address": "ASRL3::INSTR"}
    assert bench["paths"][0]["corrections"][0]["loss"] == "10.5 dB"
    ended = labtem("doctor", "bench.toml", "--simulate", "--sequence", "sequences/desk-scan.toml")
    assert ended.code == 0 and "usable band" not in ended.out + ended.err


def test_with_a_folder_it_asks_nothing_and_unanswered_it_writes_nothing(answers):
    assert answers("open").code == 2 and not list(Path().iterdir())
    assert answers(arguments=["lab"]).code == 0 and Path("lab/sequences/iec-3.toml").exists()


def test_addresses():
    assert visa_address("analyser.test", "rigol-dsa800") == "TCPIP::analyser.test::5555::SOCKET"
    assert visa_address("/dev/ttyACM0", "tinysa") == "ASRL/dev/ttyACM0::INSTR"
    assert visa_address("USB0::1::2::3::INSTR", "rs-fsv") == "USB0::1::2::3::INSTR"
    with pytest.raises(InputError, match="an IP address"):
        visa_address('a" b', "rs-fsv")
