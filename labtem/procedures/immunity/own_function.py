"""The user's own Python function as a monitor: found by name, and called against the clock."""

import inspect
import math
import numbers
import sys
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import import_module

import numpy as np

from labtem.errors import BenchFault, InputError
from labtem.procedures.immunity.sequence import Monitor
from labtem.runner.stopping import StopRequest

_LOOK_EVERY_S = 0.05


class MonitorLost(BenchFault):
    """It gave no answer, so nobody knows how the EUT was. `cause` follows "the monitor"."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the monitor {cause}")
        self.cause = cause


def load(name: str) -> Callable[[], object]:
    module, _, attribute = name.partition(":")
    if module.partition(".")[0] in sys.stdlib_module_names:
        raise InputError(f"monitor.function: {module} is Python's own; name a module of yours")
    try:
        with redirect_stdout(sys.stderr):
            found: Callable[[], object] = getattr(import_module(module), attribute)
    except (Exception, SystemExit) as error:  # a lab's module can fail in any way
        unknown = isinstance(error, ModuleNotFoundError) and module.startswith(error.name or " ")
        hint = "; install it, or put its folder in PYTHONPATH" if unknown else ""
        raise InputError(f"monitor.function: cannot load {name}: {error}{hint}") from None
    try:
        inspect.signature(found).bind()
    except (TypeError, ValueError):
        raise InputError(f"monitor.function: {name} must be a function with no arguments") from None
    return found


def call(function: Callable[[], object], monitor: Monitor, stop_request: StopRequest) -> float:
    """In a thread, so that one that hangs can be left behind while RF goes off."""
    answers: list[object] = []
    errors: list[BaseException] = []

    def ask() -> None:
        try:
            answers.append(function())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=ask, daemon=True)
    ends_at = time.monotonic() + monitor.timeout_s
    with redirect_stdout(sys.stderr):  # a print must not spoil --json
        thread.start()
        while thread.is_alive() and (left_s := ends_at - time.monotonic()) > 0:
            thread.join(min(left_s, _LOOK_EVERY_S))
            stop_request.check()
    if errors:
        raise MonitorLost(f"{monitor.function} raised {errors[0]!r:.200}")
    if not answers:
        raise MonitorLost(
            f"{monitor.function} did not return within monitor.timeout, {monitor.timeout_s:g} s"
        )
    return _value(answers[0], monitor)


def _value(answer: object, monitor: Monitor) -> float:
    if isinstance(answer, bool | np.bool_):
        if monitor.is_yes_or_no:
            return float(answer)
    elif isinstance(answer, numbers.Real) and not monitor.is_yes_or_no:
        try:
            return float(answer)
        except OverflowError:
            return math.inf
    needed = "True or False, or with min and max a number" if monitor.is_yes_or_no else "a number"
    raise MonitorLost(f"{monitor.function} returned {answer!r:.60}; it must return {needed}")
