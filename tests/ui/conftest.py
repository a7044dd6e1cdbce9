import os
import shutil
from contextlib import ExitStack

import pytest

from labtem.ui.server import serving
from labtem.ui.station import BenchChoice
from ui_support import QUIET_FLAGS


@pytest.fixture
def ui(tmp_path):
    """Serves the test's folder from this process. Gives the address and the station."""
    with ExitStack() as stack:

        def start(folder=tmp_path, **choice):
            choice = BenchChoice(**(choice or {"simulate": True}))
            return stack.enter_context(serving(folder, choice))

        yield start


def missing(what):
    (pytest.fail if os.environ.get("LABTEM_REQUIRE_BROWSER") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="module")
def browser():
    """Not for the session: Playwright keeps an event loop running in the tests' thread."""
    names = (os.environ.get("LABTEM_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        missing("Chromium on the PATH, or named by LABTEM_CHROMIUM")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("the extra labtem[browser]")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET_FLAGS)


@pytest.fixture
def visit(browser):
    """Opens an address in a browser of its own. An error in a script fails the test."""
    contexts, errors = [], []

    def call(url, width=1366, height=768):
        contexts.append(browser.new_context(viewport={"width": width, "height": height}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda m: "Content Security" in m.text and errors.append(m.text))
        page.goto(url)
        return page

    yield call
    for context in contexts:
        context.close()
    assert not errors
