"""Sweeps on at one position until told to stop, and saves what it saw as a run."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from labtem.errors import BenchFault, InputError
from labtem.report.view import View
from labtem.runner.locks import holding, run_lock
from labtem.runner.operator import Display
from labtem.runner.preflight import Preflight
from labtem.runner.stopping import StopRequest
from labtem.store.database import now
from labtem.store.reading import Measurement, Reading
from labtem.store.run import Run
from labtem.units import duration
from labtem.workflow.acquisition import publish
from labtem.workflow.look.connection import Connection, connect
from labtem.workflow.look.held import SweepsHeld
from labtem.workflow.look.setup import LookSetup, LookSource
from labtem.workflow.measuring import new_folder
from labtem.workflow.outcome import Outcome

_UNWATCHED_S = 300.0  # then it lets go of the bench, which the nightly self-check will need
_SIMULATED_SWEEP_S = 0.15  # a twin takes no time, and would keep a core busy


@dataclass(frozen=True)
class _State:
    """`shown` is the set-up of the traces that are `held`, until a `wanted` sweep replaces them."""

    version: int = 0
    phase: Literal["stopped", "connecting", "sweeping"] = "stopped"
    wanted: LookSetup | None = None
    shown: LookSetup | None = None
    held: SweepsHeld = field(default_factory=SweepsHeld)
    connection: Connection = field(default_factory=Connection)


class Looking:
    """One thread calls `sweep_on`, and any other the rest. It keeps three traces, and no more."""

    def __init__(self, source: LookSource, on_change: Callable[[int], None]) -> None:
        self.source, self._on_change = source, on_change
        self._lock = threading.RLock()
        self._now = _State()
        self._drawn: tuple[object, list[View], tuple[str, ...]] = (None, [], ())
        self._watched_at = time.monotonic()

    def choose(self, choices: dict[str, Any]) -> None:
        """Choices that are refused leave the look as it was. A new limit keeps the max-hold."""
        setup = self.source.set_up(choices)
        preflight = Preflight(setup.job.bench)
        if self._now.phase != "stopped":
            preflight.models = self._now.connection.models
        setup.look.plan(preflight)
        with self._lock:
            shown = self._now.shown
            alike = not shown or setup.sweeps_as(shown)
            self._change(wanted=setup, shown=setup if alike else shown)

    def reset_hold(self) -> None:
        with self._lock:
            self._change(held=self._now.held.without_hold())

    def freeze(self, stage: str | None) -> None:
        """Keeps the last sweep or the max-hold to compare with. None lets it go."""
        with self._lock:
            self._change(held=self._now.held.with_frozen(stage))

    def status(self, with_hold: bool = True) -> tuple[dict[str, Any], list[View]]:
        """Asking counts as watching."""
        self._watched_at, state = time.monotonic(), self._now
        drawn, views, warnings = self._drawn
        if drawn != (state.version, with_hold):
            views, warnings = [], ()
            if state.shown and state.held.last:
                held = state.held if with_hold else state.held.without_hold()
                result = state.shown.look.result_of(held.readings)
                views, warnings = state.shown.look.views(result), result.warnings
            self._drawn = (state.version, with_hold), views, warnings
        return {
            "version": state.version,
            "phase": state.phase,
            "choices": state.wanted and state.wanted.choices,
            "simulated": state.connection.simulated or self.source.simulate,
            "sweeps": state.held.count,
            "overloaded": state.held.overloaded,
            "frozen": bool(state.held.frozen),
            "warnings": [*warnings, *state.connection.notes],
        }, views

    def save(self, title: str = "", eut: dict[str, str] | None = None) -> Outcome:
        """A new run of the raw traces, in the working folder. The look goes on."""
        state = self._now
        if not (state.shown and state.held.last):
            raise InputError("there is no sweep to save yet")
        bench, connection = state.shown.job.documents["bench"], state.connection
        job = self.source.set_up(state.shown.choices, title, eut, bench).job
        folder = new_folder(self.source.folder / "runs", "look")
        with holding(run_lock(folder)), Run.create(folder, job.documents, *connection.facts) as run:
            for kind, detail in connection.events:
                run.note(kind, detail)
            for one in state.held.readings:
                run.add(one.key, {}, Measurement(one.arrays, one.settings | {"swept_at": one.at}))
            run.finish()
            return publish(run, job)

    def sweep_on(self, display: Display) -> None:
        """Until the display's stop request, or a fault. Either way the bench is then safe."""
        self._watched_at = time.monotonic()
        try:
            while setup := self._now.wanted:
                self._change(phase="connecting")
                with ExitStack() as stack:
                    self._sit(setup, stack, display)
                if display.stop_request:
                    display.stop_request.unshield()
        finally:
            self._change(phase="stopped")

    def _change(self, **values: Any) -> None:
        with self._lock:
            self._now = replace(self._now, version=self._now.version + 1, **values)
            self._on_change(self._now.version)

    def _sit(self, setup: LookSetup, stack: ExitStack, display: Display) -> None:
        """Returns when other sweeps are wanted."""
        runner, steps, connection = connect(setup.job, self.source, stack, display)
        stop_request = display.stop_request or StopRequest()
        pause_s = _SIMULATED_SWEEP_S if self.source.simulate else 0
        while time.monotonic() - self._watched_at < _UNWATCHED_S:
            sweep = []
            for step in steps:
                if not setup.sweeps_as(self._now.wanted or setup):
                    return
                taken = runner.glance(step.action)
                sweep.append(Reading(0, step.key, now(), {}, taken.arrays, taken.settings, False))
            self._take_in(sweep, setup, connection)
            stop_request.sleep(pause_s)
        raise BenchFault(
            f"nobody has watched the look for {duration(_UNWATCHED_S)}, so it has stopped and let "
            "go of the bench. Its traces are kept"
        )

    def _take_in(self, sweep: list[Reading], setup: LookSetup, connection: Connection) -> None:
        with self._lock:
            state = self._now
            held, wanted = state.held, state.wanted or setup
            if not (state.shown and setup.sweeps_as(state.shown)):
                held = SweepsHeld(frozen=held.frozen)
            # A saved look has one bench file, and names one analyser.
            if not (state.shown and setup.same_bench(state.shown)) or (
                connection.identities != state.connection.identities
            ):
                held = SweepsHeld()
            self._change(
                held=held.after(sweep),
                shown=wanted if wanted.sweeps_as(setup) else setup,
                connection=connection,
                phase="sweeping",
            )
