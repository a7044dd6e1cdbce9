"""In real Chromium."""

from pathlib import Path

import pytest

from labtem.store.run import Run
from support import wait_for
from ui_support import request, watched_sequence

NAME = '<img src=x onerror="throw 1"> & "µ"'


def go_on(page):
    button = page.wait_for_selector(".asking .primary:enabled")
    heading = page.inner_text(".panel h1")
    button.click()
    button.wait_for_element_state("hidden")
    return heading


@pytest.mark.reports
def test_a_class_b_scan_from_start_to_report(ui, visit):
    url, _ = ui()
    page = visit(url, width=1000, height=640)
    page.check("[value='shipped:class-b.toml']")
    page.fill("[name='eut.name']", NAME)
    page.get_by_role("button", name="Start").click()
    headings = [go_on(page), go_on(page)]

    page.wait_for_selector("text=Placement 2 of 3")
    page.reload()
    page.wait_for_selector(".legendtext:text('CISPR 32 class B')")
    assert NAME in page.inner_text(".title")
    assert "144 MHz" in page.inner_text(".tiles")  # the third harmonic of the simulated clock
    assert page.locator(".picture text[font-weight='700']").all_text_contents() == [
        "FRONT",
        "RIGHT",
    ]
    while "last reading" not in headings[-1]:
        headings.append(go_on(page))
    assert headings[1:4] == [f"Placement {number} of 3" for number in (1, 2, 3)]

    assert page.inner_text(".word h1") == "PASS"
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Open the report").click()
    assert NAME in opened.value.inner_text("body")
    page.get_by_role("button", name="Make the PDF").click()
    pdf = page.get_by_role("link", name="Open the PDF").get_attribute("href")
    assert request(url + pdf)[1].startswith("%PDF")


def test_stopping_an_exposure_and_losing_the_browser_in_one(ui, visit, served, edit, tmp_path):
    simulator, bench = served("tem-transmit", by_hand=True)
    watched_sequence(tmp_path)
    edit("immunity.toml")
    url, station = ui(bench=bench)

    def expose(page, button):
        page.get_by_role("button", name=button).click()
        go_on(page)
        page.wait_for_selector("#rf[data-state=on]")
        page.wait_for_selector(".figure:has-text('10 V/m')")
        assert simulator.state()["rf_on"]

    def counted():
        wait_for(lambda: not station.activity)
        assert not simulator.state()["rf_on"]
        with Run(next(Path("runs").iterdir())) as run:
            return run.count(), len(run.index())

    page = visit(url, width=768, height=600)
    page.get_by_role("button", name="Start: the cell is shut").wait_for()
    page.press("[name='eut.name']", "Enter")  # with a monitor, no prompt would come before RF
    page.check("[value='watched.toml']")
    page.get_by_role("button", name="Start", exact=True).wait_for()
    assert not station.activity and not Path("runs").exists()

    expose(page, "Start")
    page.click("#stop")
    page.wait_for_selector("#rf[data-state=off]")
    assert counted() == (0, 1)

    expose(page, "Resume")
    debugger = page.context.new_cdp_session(page)
    debugger.send("Debugger.enable")
    debugger.send("Debugger.pause")  # its socket stays open
    assert counted() == (0, 2)
    debugger.send("Debugger.disable")  # resumes it, however late the pause took hold

    expose(page, "Resume")
    page.keyboard.press("Enter")
    page.wait_for_selector("text=The upset is stored")
    page.wait_for_selector(".figures.past")
    assert not simulator.state()["rf_on"]

    page.get_by_role("button", name="Save").click()
    page.wait_for_selector("text=back to normal")
    go_on(page)
    page.wait_for_selector(".figure:has-text('81 MHz')")
    page.wait_for_selector(".figure:has-text('10 V/m')")
    assert simulator.state()["rf_on"]
    page.close()
    assert counted() == (1, 4)


def test_a_long_trace_hides_no_peak_at_any_zoom_and_names_stay_text(ui, visit):
    page = visit(ui()[0], width=600, height=400)
    missed, legend = page.evaluate("""async () => {
        const { Plot } = await import(new URL("static/plot.js", location.href));
        const area = document.body.appendChild(document.createElement("div"));
        const x = Float64Array.from({ length: 100001 }, (_, i) => 30e6 + 9700 * i);
        const y = x.map((_, i) => Math.sin(i));
        const peaks = [0, 777, 25000, 50001, 77777, 100000];
        peaks.forEach((i) => (y[i] = 10));
        const traces = [{ name: "<b>a</b> &amp; %{y}", x, y }, { name: "b", x: [], y: [] }];
        const plot = new Plot(area), missed = [];
        await plot.draw({ traces, logX: true });
        for (const [from, to] of [[30e6, 1e9], [2e8, 8e8], [5.1e8, 5.2e8]]) {
            await plot.zoom([from, to]);
            const drawn = area.data[0];
            if (drawn.x.length > 3000) missed.push("not thinned");
            const inView = peaks.filter((i) => x[i] >= from && x[i] <= to);
            missed.push(...inView.filter((i) => !drawn.x.includes(x[i])));
        }
        return [missed, area.querySelector(".legendtext").textContent];
    }""")
    assert (missed, legend) == ([], "<b>a</b> &amp; %{y}")
