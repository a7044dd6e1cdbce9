"""What each key does at the terminal, with a scripted keyboard."""

import pytest

from labtem.cli import keyboard
from labtem.cli.terminal import Terminal
from labtem.errors import Interrupted
from labtem.runner.operator import LateUpset, UpsetNote


class Keys:
    """`waiting` lines were typed already. `coming` ones are typed in answer to prompts."""

    def __init__(self):
        self.waiting, self.coming = [], []

    def drop_typed(self):
        self.waiting.clear()

    def enter_within(self, seconds, seen=None):
        return bool(self.waiting) and self.waiting.pop() == ""

    def read_line(self):
        if not (self.waiting or self.coming):
            raise Interrupted("the terminal closed")
        return (self.waiting or self.coming).pop(0)


@pytest.fixture
def keys(monkeypatch):
    scripted = Keys()
    for name in ("drop_typed", "enter_within", "read_line"):
        monkeypatch.setattr(keyboard, name, getattr(scripted, name))
    return scripted


@pytest.fixture
def watched(keys):
    terminal = Terminal()
    assert not terminal.watch(1)
    return terminal


def test_a_key_typed_before_a_prompt_never_answers_it(keys):
    keys.waiting, keys.coming = [""], ["p"]
    assert Terminal().do(["Place it."], False) == "pause"


@pytest.mark.parametrize("instructions", [["Place it."], []])
@pytest.mark.parametrize(("waiting", "coming"), [([""], []), ([], ["", ""])])
def test_enter_after_a_dwell_is_an_upset_once(keys, watched, instructions, waiting, coming):
    keys.waiting, keys.coming = list(waiting), list(coming)
    with pytest.raises(LateUpset):
        watched.do(instructions, True)
    keys.coming = ["", "", "go"]
    assert watched.do(["Reset it."], True) == "continue" and not keys.coming


@pytest.mark.parametrize(("instructions", "word"), [(["Place it."], "go"), ([], "end")])
def test_an_enter_out_of_habit_can_be_taken_back(keys, watched, capsys, instructions, word):
    keys.coming = ["", "n", word]
    assert watched.do(instructions, True) == "continue" and not keys.coming
    assert f"Type {word} " in capsys.readouterr().err
    keys.waiting, keys.coming = [""], [""]
    assert not watched.late_upset(0) and watched.do(["Next."], False) == "continue"


def test_a_stop_does_not_take_an_enter_back(keys, watched):
    keys.coming = [""]
    with pytest.raises(Interrupted):
        watched.do(["Place it."], True)
    assert watched.late_upset(0) and not watched.late_upset(0)


def test_after_a_monitored_exposure_enter_neither_goes_on_nor_marks(keys):
    terminal = Terminal()
    terminal.field_on("90 MHz, 10 V/m")
    keys.coming = ["", "", "GO"]
    assert terminal.do(["Place it."], True) == "continue" and not keys.coming


def test_a_criterion_is_asked_for_until_it_is_one(keys):
    keys.waiting, keys.coming = [""], ["It froze", "D", "b"]
    assert Terminal().describe_upset() == UpsetNote("It froze", "B")
