"""The bench as the browsers share it: one activity at a time, and one page in control of it."""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import InputError, Interrupted
from labtem.runner.operator import Display, RfState
from labtem.runner.stopping import StopRequest
from labtem.ui.folder import WorkingFolder
from labtem.ui.pages import Page, Pages
from labtem.workflow.bench_access import turn_rf_off
from labtem.workflow.browsing import health_records
from labtem.workflow.endings import describe

STOPPED = "stopped from the page"
_ABANDONED_AFTER_S = 3.0  # of silence, after which another page may take control


class Refused(InputError):
    """The bench is busy, or another page controls it."""


@dataclass(frozen=True)
class BenchChoice:
    """What the command line chose. With neither `bench` nor `simulate`, nothing can be measured."""

    bench: Path | None = None
    simulate: bool = False
    world: Path | None = None
    time_scale: float | None = None


@dataclass
class Activity:
    """`on_message` hears what the controlling page sends by its socket, in the server's thread."""

    screen: str
    title: str
    controller: Page
    stop_request: StopRequest = field(default_factory=StopRequest)
    on_message: Callable[[dict[str, Any]], None] = lambda message: None
    thread: threading.Thread | None = None


class BenchDisplay(Display):
    """Give this, or a subclass, to the workflow: it keeps the RF state true and Stop working."""

    def __init__(self, station: "Station", activity: Activity) -> None:
        self._station, self.stop_request = station, activity.stop_request

    def rf(self, state: RfState) -> None:
        self._station.show_rf(state)


class Station:
    def __init__(self, folder: WorkingFolder, choice: BenchChoice, bench: Bench | None) -> None:
        self.folder, self.choice, self.pages = folder, choice, Pages()
        self.publish = self.pages.publish
        self.activity: Activity | None = None
        self.kept: dict[str, Any] = {}  # each screen's own state, by its name
        self.rf: RfState = "off" if choice.simulate else "unknown"
        self.last_error = ""
        self._bench = bench
        self._rf_at: float | None = None
        self._lock, self._closed = threading.RLock(), False
        self.tell()

    def start(
        self, page: Page, screen: str, title: str, work: Callable[[Activity], None]
    ) -> Activity:
        """Takes the bench, and does `work` in a thread. An error that it raises is shown."""
        with self._lock:
            if not (self.choice.bench or self.choice.simulate):
                raise InputError("to measure, start `labtem ui` with --bench FILE or --simulate")
            if self._closed:
                raise Refused("labtem is closing")
            if self.activity:
                raise Refused(f"the bench is busy with {self.activity.title}; stop that first")
            self.activity = activity = Activity(screen, title, page)
            activity.thread = threading.Thread(target=self._do, args=(activity, work), name=screen)
            self.last_error = ""
            self.tell()
            activity.thread.start()
            return activity

    def _do(self, activity: Activity, work: Callable[[Activity], None]) -> None:
        try:
            work(activity)
        except Interrupted:
            pass
        except Exception as error:
            self.last_error = describe(error)[1]
        finally:
            with self._lock:
                self.activity = None
                if self.rf == "on":
                    self.rf = "unknown"
                self.tell()

    def check_records(self, simulated_bench: Bench | None = None) -> None:
        """A history may lie outside the working folder only where `--bench` itself puts it."""
        file, root = self.choice.bench, self.folder.root
        bench = Document.read(file).parse(Bench) if file else simulated_bench
        for path in health_records(bench, file.parent.resolve() if file else root):
            named_outside = not Path(os.path.normpath(path)).is_relative_to(root)
            if not (self.folder.holds(path) or (file and named_outside)):
                raise InputError(
                    f"{path} leads outside the working folder; to keep a history elsewhere, name "
                    "that place under [self_check] in the file given to --bench"
                )

    def controlled_by(self, page: Page, screen: str) -> Activity:
        activity = self.activity
        if not activity or activity.screen != screen:
            raise Refused("that is no longer going on")
        if activity.controller is not page:
            raise Refused("another browser is in control; this one can only watch, and stop")
        return activity

    def take_control(self, page: Page) -> None:
        with self._lock:
            if activity := self.activity:
                if activity.controller is not page and not _has_left(activity.controller):
                    raise Refused("another browser is in control; close it first, or press Stop")
                activity.controller = page
                self.tell()

    def stop(self, reason: str) -> None:
        if activity := self.activity:
            activity.stop_request.request(reason)
            self.tell()

    def stop_or_turn_off(self, page: Page | None) -> None:
        """With nothing going on, Stop still turns off what someone else may have left on."""
        with self._lock:
            if self.activity or self.rf == "off" or not (bench := self._bench):
                self.stop(STOPPED)
                return

            def work(activity: Activity) -> None:
                display = BenchDisplay(self, activity)
                display.stop_request = None  # a second press must not give this up
                turn_rf_off(bench, display)

            self.start(page or Page(lambda: None), "", "turning RF off", work)

    def close(self, reason: str) -> None:
        """Returns when the bench has been made safe."""
        with self._lock:
            self._closed, activity = True, self.activity
        self.stop(reason)
        if activity and activity.thread:
            activity.thread.join()

    def show_rf(self, state: RfState) -> None:
        with self._lock:
            self.rf, self._rf_at = state, time.time()
            self.tell()

    def tell(self) -> None:
        """Has each page sent `view_for` itself."""
        self.publish("bench", None)

    def view_for(self, page: Page) -> dict[str, Any]:
        with self._lock:
            activity = self.activity
            return {
                "page": page.id,
                "name": self._bench.name if self._bench else "",
                "simulated": self.choice.simulate or bool(self._bench and self._bench.simulator),
                "can_measure": bool(self.choice.bench or self.choice.simulate),
                "rf": self.rf,
                "rf_at": self._rf_at,
                "error": self.last_error,
                "activity": activity
                and {
                    "screen": activity.screen,
                    "title": activity.title,
                    "stopping": bool(activity.stop_request.reason),
                    "yours": activity.controller is page,
                    "abandoned": _has_left(activity.controller),
                },
            }


def _has_left(page: Page) -> bool:
    return not page.open or time.monotonic() - page.answered_at > _ABANDONED_AFTER_S
