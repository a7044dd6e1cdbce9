"""The live look and the list of runs in Chromium: zoom, memory and speed.

`python -m benchmarks.live_look [memory [SWEEPS]] [screen]` runs those parts; by default, both.
Memory is read from /proc, so it needs Linux.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import tomli_w
from playwright.sync_api import sync_playwright

from labtem.ui.server import serving
from labtem.ui.station import BenchChoice
from labtem.workflow import run_sequence
from labtem.workflow.look import looking
from support import SEQUENCES, wait_for
from ui_support import Client

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
RUNS = 500
DRAWN = """() => {
    const { data, layout } = document.querySelector(".plot");
    const { x, y } = data.find((trace) => trace.name === "Max-hold");
    return { x, y, range: layout.xaxis.range.map((end) => 10 ** end) };
}"""
TIME_FRAMES = """() => {
    window.shownAt = {};
    const root = document.querySelector(".look");
    new MutationObserver(() => {
        const { version } = root.dataset;
        requestAnimationFrame(() => setTimeout(() => (shownAt[version] ??= Date.now())));
    }).observe(root, { attributeFilter: ["data-version"] });
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sweep_until(page, station, sweeps):
    while station.kept["look"]._now.held.count < sweeps:
        assert not station.last_error, station.last_error
        page.wait_for_timeout(50)


def pause(page):
    press(page, "Pause")
    page.get_by_text("Stopped,").wait_for()
    page.wait_for_timeout(1000)


def zoom(page, station):
    """Each of the world's tones must be drawn as high as in the whole trace, within a pixel."""
    page.get_by_label("To", exact=True).fill("530 MHz")
    page.get_by_label("RBW").select_option("10 kHz")
    press(page, "Start")
    sweep_until(page, station, 2)
    pause(page)
    whole = station.kept["look"].status()[1][0].traces[1]
    tops = {hz / 1e6: whole.level[abs(whole.frequency_hz - hz) < 10e3].max() for hz in TONES_HZ}
    box = page.locator(".nsewdrag").bounding_box()
    print(f"A trace of {len(whole.level):,} points, with {len(tops)} lines:")
    for _ in range(5):
        drawn = page.evaluate(DRAWN)
        x, y, (low, high) = np.array(drawn["x"]), np.array(drawn["y"], float), drawn["range"]
        pixel = np.log(high / low) / box["width"]
        in_view = {mhz: top for mhz, top in tops.items() if low < mhz < high}
        hidden = sum(
            y[abs(np.log(x / mhz)) <= pixel + 0.01 / mhz].max() < top - 0.01
            for mhz, top in in_view.items()
        )
        print(f"  {low:.2f}–{high:.2f} MHz: {len(x)} points, {hidden} of {len(in_view)} hidden")
        assert in_view and not hidden
        centre = min(in_view, key=lambda mhz: abs(np.log(mhz**2 / low / high)))
        at = box["x"] + np.log(centre / low) / pixel
        page.mouse.move(at - box["width"] / 10, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(at + box["width"] / 10, box["y"] + 100, steps=3)
        with page.expect_response("**/look/frame*"):
            page.mouse.up()
        page.wait_for_timeout(1500)


def resident_mb(pid):
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def renderers_mb(profile):
    total_mb = 0
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if b"--type=renderer" in (command := file.read_bytes()) and bytes(profile) in command:
                total_mb += resident_mb(file.parent.name)
    return total_mb


def memory(program, folder, choice, sweeps):
    """With no Playwright, whose debugger makes the renderer keep every response."""
    profile = folder / ".profile"
    flags = ["--headless", "--no-first-run", "--disable-component-update", "--window-size=1366,768"]
    flags += [f"--user-data-dir={profile}", *QUIET, *["--no-sandbox"] * (os.geteuid() == 0)]
    with serving(folder, choice) as (url, station):
        Client(url).start("look/start", choices={})
        look = station.kept["look"]
        look.status = frames = CountedCalls(look.status)
        with subprocess.Popen([program, *flags, url + "#look"], stderr=subprocess.DEVNULL) as shown:
            try:
                wait_for(lambda: frames.count)
                first = look._now.held.count
                print("Sweeps  drawn  server (MB)  renderers (MB)")
                for count in np.linspace(0.1, 1.1, 11) * sweeps:
                    while look._now.held.count < first + count:
                        assert not station.last_error, station.last_error
                        time.sleep(0.05)
                    print(
                        f"{count:6.0f} {frames.count:6} {resident_mb('self'):12.1f} "
                        f"{renderers_mb(profile):15.1f}",
                        flush=True,
                    )
            finally:
                shown.terminate()


class CountedCalls:
    def __init__(self, function):
        self._function, self.count = function, 0

    def __call__(self, **options):
        self.count += 1
        return self._function(**options)


def delay(page, station):
    """From a sweep's arrival to the frame that shows it, with a sweep every second."""
    look, arrived_ms = station.kept["look"], {}
    tell = look._on_change
    look._on_change = lambda n: (arrived_ms.update({str(n): 1e3 * time.time()}), tell(n))
    looking._SIMULATED_SWEEP_S = 1
    page.evaluate(TIME_FRAMES)
    page.get_by_label("RBW").select_option("")
    press(page, "C+D")
    press(page, "Start")
    while len(arrived_ms) < 26:
        assert not station.last_error, station.last_error
        page.wait_for_timeout(50)
    shown_ms = page.evaluate("() => shownAt")
    pause(page)
    delays_ms = [shown_ms[n] - at for n, at in list(arrived_ms.items())[5:] if n in shown_ms]
    print(f"On the screen after {np.median(delays_ms):.0f} ms, and at most {max(delays_ms):.0f} ms")


def listing(page, folder):
    run = run_sequence(SEQUENCES / "class-b.toml", simulate=True, out=folder / "runs/0").folder
    for number in range(1, RUNS):
        (copy := folder / f"runs/{number}").mkdir()
        (copy / "run.sqlite").hardlink_to(run / "run.sqlite")
    start_s = time.perf_counter()
    page.get_by_role("link", name="Runs").click()
    page.get_by_text(f"{RUNS} runs").wait_for()
    print(f"{RUNS} class B runs are listed in {time.perf_counter() - start_s:.1f} s")
    page.get_by_text(f"{RUNS} runs", exact=True).wait_for()  # none is still being judged


TONES_HZ = np.random.default_rng(1).uniform(31e6, 529e6, 60).round(-2)

if __name__ == "__main__":
    looking._SIMULATED_SWEEP_S = 0.1
    parts = sys.argv[1:] or ["memory", "screen"]
    program = shutil.which(os.environ.get("LABTEM_CHROMIUM", "chromium"))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder, source = Path(scratch), {"electric": [0, 2e-6, 0], "tones_hz": TONES_HZ.tolist()}
        (folder / "world.toml").write_text(tomli_w.dumps({"sources": [source]}))
        choice = BenchChoice(simulate=True, world=folder / "world.toml")
        if "memory" in parts:
            memory(program, folder, choice, next(map(int, filter(str.isdigit, parts)), 1000))
        if "screen" in parts:
            with sync_playwright() as playwright, serving(folder, choice) as (url, station):
                browser = playwright.chromium.launch(executable_path=program, args=QUIET)
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.set_default_timeout(120_000)
                page.goto(url + "#look")
                zoom(page, station)
                delay(page, station)
                listing(page, folder)
