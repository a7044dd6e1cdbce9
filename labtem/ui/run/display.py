"""How a run is going, as the topics "run" and "preview"."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from labtem.config.sequence import Eut
from labtem.runner.positioning import Placement
from labtem.runner.preview import Preview, Previewer
from labtem.runner.steps import HANDS_S, Step
from labtem.store.reading import Key, Measurement, Reading
from labtem.ui.station import Activity, BenchDisplay, Station
from labtem.units import duration

_MOST_NOTES = 30
_HEAD_START_S = 0.015  # in which the run sets the next reading going, with the processor to itself
_TRUST_S = 10.0  # the plan's estimate weighs as much as this long of the run itself


class PageDisplay(BenchDisplay):
    wants_readings = True

    def __init__(self, station: Station, activity: Activity, eut: Eut) -> None:
        super().__init__(station, activity)
        self.folder: Path | None = None
        self.step: Step | None = None
        self._previewer = Previewer()
        # A key withdraws its reading, and None ends the thread.
        self._news: SimpleQueue[Reading | Key | None] = SimpleQueue()
        self._placements: list[Placement] = []
        self._measured_in: set[Placement | None] = set()
        self._planned_s = self._done_s = 0.0
        self._start = time.monotonic()
        self._lock = threading.Lock()
        self._state: dict[str, Any] = {"done": 0, "total": 0, "notes": (), "enclosure": "cell"}
        station.publish("preview", None)
        self.update(title=activity.title, eut=eut.model_dump(), stage="Connecting")

    def update(self, **changes: Any) -> None:
        with self._lock:
            self._state = self._state | changes
            self._station.publish("run", self._state)

    def on_sitting(self, folder: Path, steps: list[Step], previewer: Previewer) -> None:
        self.folder, self._previewer = folder, previewer
        placements = (step.pose.placement for step in steps if step.pose)
        self._placements = list(dict.fromkeys(filter(None, placements)))
        self._station.publish("preview", previewer.preview())
        if steps:
            self.update(enclosure=steps[0].enclosure)
        self.update(watched=any("operator" in step.action.roles for step in steps))

    def on_step(self, step: Step) -> None:
        self.step = step
        stage = self._previewer.purpose(step.key.stage)
        position = step.key.position if step.pose else 0
        self.update(stage=stage, position=position, placement=self._picture(step))

    def _picture(self, step: Step) -> dict[str, Any] | None:
        if not (placement := step.pose and step.pose.placement):
            return None
        if placement not in self._placements:
            self._placements.append(placement)
        return {
            "number": self._placements.index(placement) + 1,
            "again": placement in self._measured_in,
            "count": len(self._placements),
            "rotation": placement.rotation().tolist(),
            "up": placement.up,
            "toward_port": placement.toward_port,
            "words": placement.instruction(step.subject, step.facing),
            "facing": step.facing,
        }

    def expect(self, readings: int, seconds: float) -> None:
        if readings:
            self._planned_s += seconds
            self.update(total=self._state["total"] + readings, left=self._left())

    def advance(self, label: str, seconds: float) -> None:
        self._done_s += seconds
        if self.step and self.step.pose:
            self._measured_in.add(self.step.pose.placement)
        self.update(done=self._state["done"] + 1, left=self._left())

    def waited(self, seconds: float) -> None:
        """A long break at a prompt says nothing of how fast the rest will go."""
        self._start += max(seconds - HANDS_S, 0)

    def _left(self) -> str:
        pace = (time.monotonic() - self._start + _TRUST_S) / (self._done_s + _TRUST_S)
        return duration(max(self._planned_s - self._done_s, 0) * pace)

    def say(self, text: str) -> None:
        self.update(notes=(*self._state["notes"], text)[-_MOST_NOTES:])

    def field_on(self, text: str) -> None:
        self.update(exposed=True)

    @property
    def exposed(self) -> bool:
        """Whether a field has come on since the last prompt."""
        return bool(self._state.get("exposed"))

    def on_progress(self, seen_so_far: Measurement) -> None:
        if self.step:
            arrays, settings = seen_so_far.arrays, seen_so_far.settings
            self.on_reading(Reading(0, self.step.key, "", {}, arrays, settings, superseded=True))

    def on_reading(self, reading: Reading) -> None:
        self._news.put(reading)

    def on_withdrawn(self, keys: list[Key]) -> None:
        for key in keys:
            self._news.put(key)

    @contextmanager
    def previewing(self) -> Iterator[None]:
        """In a thread of its own, so that the instruments never wait for a picture."""
        thread = threading.Thread(target=self._preview_all, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._news.put(None)
            thread.join()

    def _preview_all(self) -> None:
        going_on, shown = True, None
        while going_on:
            waiting = [self._news.get()]
            time.sleep(_HEAD_START_S)
            waiting += [self._news.get() for _ in range(self._news.qsize())]
            going_on, began = waiting[-1] is not None, time.thread_time()
            if (preview := self._preview_with(waiting)) is not shown:
                self._station.publish("preview", shown := preview)
            time.sleep(time.thread_time() - began)  # leaves the run half the processor at least

    def _preview_with(self, news: list[Reading | Key | None]) -> Preview:
        try:
            for item in news:
                if isinstance(item, Reading):
                    self._previewer.add(item)
                elif item:
                    self._previewer.withdraw(item)
            return self._previewer.preview()
        except Exception as error:  # a picture is never worth a run
            return Preview(warning=f"The readings are stored, but cannot be shown: {error}")
