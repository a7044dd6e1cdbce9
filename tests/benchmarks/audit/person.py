"""An operator with habits, and the world's clock in place of labtem's."""

import time
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from unittest.mock import patch

from labtem import workflow
from labtem.errors import Interrupted

_GLANCE_S = 0.05


class Person:
    """`upset_told` is whether labtem was told of an upset that has not been set aside."""

    def __init__(self, simulator, habits):
        self._simulator, self._habits = simulator, habits
        self._clock = simulator.world.clock
        self._prompts = 0
        self._key_at_s = None
        self._left_before_stop_s = habits.stops_at_s
        self.upset_told = False

    def follow(self, instruction):
        if self._habits.ignores and instruction.startswith(self._habits.ignores):
            return
        self._simulator.twins["operator"].dispatch(f"DO {instruction}")

    def do(self, instructions, can_repeat):
        self._prompts += 1
        self._key_at_s = None
        answer = self._habits.answers.get(self._prompts)
        if answer == "pause" or (answer == "repeat" and can_repeat):
            return answer
        # A labtem from before readings could be set aside can be audited too.
        if answer == "set-aside" and can_repeat and "SetAside" in workflow.__all__:
            self.upset_told = False
            return workflow.SetAside("the door was open")
        for instruction in instructions:
            self.follow(instruction)
        return "continue"

    def watch(self, seconds):
        """A key that comes too late for this dwell is pressed after it."""
        ends_s, victim = self._clock.now_s + seconds, self._simulator.transmitter.victim
        while (left_s := ends_s - self._clock.now_s) > 1e-9:
            glanced_s = self._clock.now_s
            self.sleep(min(left_s, _GLANCE_S))
            if victim.last_upset_s > glanced_s and self._key_at_s is None:
                self._key_at_s = self._clock.now_s + self._habits.reaction_s
                self.upset_told = True
            if self._key_pressed():
                return True
        return False

    def late_upset(self, seconds):
        self._clock.let_pass(seconds)
        return self._key_pressed()

    def _key_pressed(self):
        if self._key_at_s is None or self._clock.now_s < self._key_at_s:
            return False
        self._key_at_s = None
        return True

    def sleep(self, seconds):
        """All of labtem's waits come here."""
        self._clock.let_pass(seconds)
        if self._left_before_stop_s is not None:
            self._left_before_stop_s -= seconds
            if self._left_before_stop_s < 0:
                self._left_before_stop_s = None
                raise Interrupted("stopped")


class _WorldTime:
    """Stands in for the `time` module."""

    def __init__(self, person, clock):
        self.sleep = person.sleep
        self.monotonic = self.perf_counter = lambda: clock.now_s

    def __getattr__(self, name):
        return getattr(time, name)


@cache
def _modules_that_tell_time():
    packages = (import_module(f"labtem.{name}") for name in ("runner", "procedures"))
    found = (
        module.name
        for package in packages
        for module in walk_packages(package.__path__, f"{package.__name__}.")
    )
    modules = map(import_module, found)
    return [module for module in modules if getattr(module, "time", None) is time]


@contextmanager
def on_world_time(person, clock):
    """labtem takes the bench for a real one, but its dwells cost no real time."""
    with ExitStack() as stack:
        for module in _modules_that_tell_time():
            stack.enter_context(patch.object(module, "time", _WorldTime(person, clock)))
        yield
