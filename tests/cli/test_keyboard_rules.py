"""An Enter that comes just before a stop still marks the upset."""

import os
import sys

import pytest

from labtem.cli import keyboard
from labtem.cli.terminal import Terminal
from labtem.errors import Interrupted

termios = pytest.importorskip("termios")


@pytest.fixture
def keys(monkeypatch):
    master, slave = os.openpty()
    with os.fdopen(master, "wb", buffering=0) as typed, os.fdopen(slave, encoding="utf-8") as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield typed


def test_ctrl_c_does_not_flush_an_enter_that_is_still_unread(keys, monkeypatch):
    def enter_and_stop(seconds):
        keys.write(b"\n\x03")
        raise Interrupted("stopped")

    modes = termios.tcgetattr(sys.stdin)
    with Terminal() as terminal:
        with monkeypatch.context() as patch, pytest.raises(Interrupted):
            patch.setattr(keyboard.time, "sleep", enter_and_stop)
            terminal.watch(60)
        assert terminal.late_upset(0) and not terminal.late_upset(0)
    assert termios.tcgetattr(sys.stdin) == modes


def test_a_stop_as_the_enter_is_read_does_not_lose_it(keys, monkeypatch):
    def read_and_stop():
        sys.stdin.readline()
        raise Interrupted("stopped")

    monkeypatch.setattr(keyboard, "read_line", read_and_stop)
    keys.write(b"\n")
    with Terminal() as terminal:
        with pytest.raises(Interrupted):
            terminal.watch(60)
        assert terminal.late_upset(0)
