"""The operator's page in headless Chromium: how soon it shows a sweep and drops RF, and its cost.

`python -m benchmarks.page [sweeps] [loss] [cost]` runs those parts; by default, all.
"""

import contextlib
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.overhead import measuring_s, simulator
from labtem.ui.run.display import PageDisplay
from labtem.ui.server import serving
from labtem.ui.station import BenchChoice
from labtem_drivers import Driver
from support import edited, served_bench, wait_for
from ui_support import QUIET_FLAGS, watched_sequence

# Answers each prompt at once, and notes when the frame that holds each new trace has been painted.
OPERATOR = """() => {
    window.painted = [];
    addEventListener("drawn", ({ detail }) => detail.frequency_hz && requestAnimationFrame(
        () => setTimeout(() => painted.push([Date.now() / 1000, detail.frequency_hz.length]))));
    const goOn = () => document.querySelector(".asking .primary:enabled")?.click();
    new MutationObserver(goOn).observe(document.body, { childList: true, subtree: true });
}"""
# So that `cost` takes under four minutes. A short run makes the share of fixed costs no smaller.
SHORTENED = {
    "class-b.toml": {"final__peaks": 1},
    "immunity.toml": {
        "bands": [{"start": "80 MHz", "stop": "90 MHz", "step_ratio": "1 %"}],
        "positions": [{}],
    },
}


@contextlib.contextmanager
def opened(browser, bench, sequence):
    with serving(Path(), BenchChoice(Path(bench))) as (url, station):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(url)
        page.check(f"[value='{sequence}']")
        page.wait_for_function("() => window.Plotly")
        page.evaluate(OPERATOR)
        yield page, station
        page.close()


@contextlib.contextmanager
def timing(method):
    """The times at which the run calls that method of the page's display, with its arguments."""
    calls, own = [], getattr(PageDisplay, method)

    def noted(self, *arguments):
        calls.append((time.time(), *arguments))
        own(self, *arguments)

    setattr(PageDisplay, method, noted)
    try:
        yield calls
    finally:
        setattr(PageDisplay, method, own)


def run_in_real_time(browser, sequence):
    """When each reading was stored and each trace painted; the run's time and the instruments'."""
    with (
        simulator(sequence, "--time-scale", "1") as served,
        opened(browser, served["bench"], sequence.name) as (page, _),
        timing("expect") as planned,
        timing("on_reading") as stored,
    ):
        page.get_by_role("button", name="Start").click()
        page.wait_for_selector(".verdict", timeout=0)
        state = json.loads(Driver(served["addresses"]["operator"]).ask("STATE"))
        wall_s = stored[-1][0] - planned[0][0]
        return stored, page.evaluate("painted"), wall_s, state["instrument_time_s"]


def sweeps(browser):
    """A second a sweep, so that each is painted before the next arrives."""
    sequence = edited("class-b.toml", Path(), final=None, receiver__dwell="0.3 ms")
    stored, painted, _, _ = run_in_real_time(browser, sequence)
    lags_ms = [1000 * (next(p for p, _ in painted if p > at) - at) for at, _ in stored[:-1]]
    print(
        f"{len(lags_ms)} sweeps, of a spectrum of {painted[-1][1]:,} points: on the screen after "
        f"{statistics.median(lags_ms):.0f} ms, and at most {max(lags_ms):.0f} ms"
    )


def loss(browser):
    twins, bench = served_bench(edited("benches/tem-transmit.toml", Path()), None, 1, by_hand=True)
    with twins:
        for how in ("closed", "frozen"):
            with opened(browser, bench, watched_sequence(Path())) as (page, _):
                page.get_by_role("button", name="Start").click()
                page.wait_for_selector(".figure:has-text('10 V/m')")
                debugger = page.context.new_cdp_session(page)
                debugger.send("Debugger.enable")
                start = time.perf_counter()
                page.close() if how == "closed" else debugger.send("Debugger.pause")
                wait_for(lambda: not twins.state()["rf_on"])
                print(f"A page that is {how}: RF off after {time.perf_counter() - start:.2f} s")


def cost(browser):
    for name, changes in SHORTENED.items():
        _, _, wall_s, busy_s = run_in_real_time(browser, edited(name, Path(), **changes))
        print(
            f"{name} with the page open: {wall_s:.1f} s for {busy_s:.1f} s of instrument time; "
            f"{wall_s / busy_s - 1:+.2%}"
        )
        if name == "immunity.toml":
            # A dwell lasts its time however often the monitor is asked, but only the answers count
            # as instrument time. So this is also held against the same run with no page.
            with simulator(name, "--time-scale", "1") as served:
                alone_s = measuring_s(name, served)
            print(f"With no page: {alone_s:.1f} s, so the page adds {wall_s / alone_s - 1:+.2%}")


if __name__ == "__main__":
    with sync_playwright() as playwright:
        program = shutil.which(os.environ.get("LABTEM_CHROMIUM", "chromium"))
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET_FLAGS)
        for part in (sweeps, loss, cost):
            if part.__name__ in (sys.argv[1:] or [part.__name__]):
                with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                    part(chromium)
