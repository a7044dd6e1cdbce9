import json
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from labtem.store.run import Run
from labtem.ui import runs
from labtem.ui.server import serving
from labtem.ui.station import BenchChoice
from support import LABTEM, wait_for
from ui_support import Client, request, watched_sequence


@pytest.fixture
def bench(served):
    """Twins that the page takes for a real bench, so that a dwell takes its whole time."""
    return served("tem-transmit", by_hand=True)


def expose(page, simulator, **changes):
    page.start("run/start", sequence=watched_sequence(Path(), **changes))
    page.answer()
    wait_for(lambda: simulator.state()["rf_on"] and page.topics["bench"]["rf"] == "on")


def in_dwell(page):
    """The field is shown once it has been levelled."""
    wait_for(lambda: "V/m" in str((page.topics["preview"] or {}).get("figures")))


def exposures(ending):
    """Whether each counts, and whether it was an upset."""
    with Run(Path(ending["run"])) as run:
        return [(not r.superseded, any(r.arrays.get("upset", []))) for r in run.readings()]


def test_one_page_controls_a_run_and_any_may_stop_it(ui):
    url, _ = ui()
    first, second = Client(url), Client(url)
    first.start("run/start", sequence="shipped:class-b.toml")
    prompt = second.until("prompt")
    assert not second.topics["bench"]["activity"]["yours"]
    assert second.post("run/start", sequence="shipped:iec-3.toml")[0] == 409
    assert second.post("control")[0] == second.post("run/clear")[0] == 409
    second.send("answer", prompt=prompt["id"], choice="pause")
    first.send("answer", prompt="an earlier one", choice="pause")
    time.sleep(0.2)
    assert first.answer() == prompt

    first.close()
    wait_for(lambda: second.post("control")[0] == 200)
    assert "Switch the EUT on." in second.answer()["instructions"]
    assert Client(url).post("stop")[0] == 200
    assert second.ending()["kind"] == "stopped"


@pytest.mark.parametrize("choice", ["repeat", "set-aside"])
def test_readings_that_are_to_be_taken_again_leave_the_picture(ui, edit, choice):
    def curves():
        return [curve["kind"] for curve in (page.topics.get("preview") or {}).get("curves", [])]

    page = Client(ui()[0])
    band = {"start": "140 MHz", "stop": "150 MHz"}
    page.start("run/start", sequence=edit("class-b.toml", bands=[band]).name)
    page.answer()
    page.answer()
    wait_for(lambda: "main" in curves() and page.topics["preview"]["listing"]["rows"])
    page.answer(choice=choice, reason="The door was open")
    wait_for(lambda: "main" not in curves())
    assert "background" in curves() and not page.topics["preview"]["listing"]["rows"]
    for number, again in ((1, True), (2, False)):
        page.until("prompt")
        placement = page.topics["run"]["placement"]
        assert (placement["number"], placement["again"]) == (number, again)
        page.answer()


def test_an_error_names_the_box_that_was_typed_in_or_the_file_as_it_is_listed(ui, edit):
    page, name = Client(ui()[0]), edit("class-b.toml").name
    typed = {"eut.size": ["10 cm", "ten", "8 cm"]}
    assert page.post("run/start", sequence=name, details=typed)[1]["error"].startswith("height: ")
    name = edit("class-b.toml", scheme="unheard of").name
    assert page.post("run/start", sequence=name)[1]["error"].startswith(f"{name}, line ")


def test_a_simulated_page_resumes_no_run_of_a_real_bench(ui, bench):
    simulator, file = bench
    page = Client(ui(bench=file)[0])
    page.start("run/start", sequence=watched_sequence(Path()))
    page.answer(choice="pause")
    status, reply = Client(ui()[0]).post("run/resume", run=page.ending()["run"])
    assert status == 400 and "--bench" in reply["error"]
    assert not simulator.state()["highest_field_v_m"]


@pytest.mark.parametrize("how", ["closed", "frozen", "hidden"])
def test_a_dwell_that_ends_after_the_page_has_gone_does_not_count(ui, bench, how):
    simulator, file = bench
    url, _ = ui(bench=file)
    page, other = Client(url), Client(url)
    expose(page, simulator, dwell="0.7 s")  # over before the silence is long enough to notice
    in_dwell(page)
    page.frozen, page.in_view = how == "frozen", how != "hidden"
    if how == "closed":
        page.close()
    ending = other.ending()
    assert "being watched" in ending["reasons"][0]
    assert not simulator.state()["rf_on"] and other.topics["bench"]["rf"] == "off"
    assert exposures(ending) == [(False, False)]


def test_an_upset_outlives_a_stop_and_a_late_one_is_laid_to_the_last_dwell(ui, bench):
    simulator, file = bench
    page = Client(ui(bench=file)[0])
    expose(page, simulator)
    in_dwell(page)
    page.send("upset")
    page.send("stop")
    assert any(upset for _, upset in exposures(page.ending()))

    page.start("run/start", sequence=watched_sequence(Path(), dwell="10 ms"))
    page.answer()
    assert page.until("prompt")["may_mark"]
    page.send("upset")
    wait_for(lambda: page.until("prompt")["kind"] == "upset")
    page.answer(text="It <b>beeped</b>", criterion="B")
    ending = page.ending()
    (upset,) = json.loads(Path(ending["run"], "result.json").read_text())["upsets"]
    assert (upset["frequency_hz"], upset["note"]) == (81e6, "It <b>beeped</b>")
    assert ending["kind"] == "fail"


def test_rf_is_unknown_until_it_is_confirmed_off_and_stop_sees_to_that(ui, bench):
    simulator, file = bench
    next(iter(simulator.world.carriers.values())).on = True
    page = Client(ui(bench=file)[0])
    assert page.topics["bench"]["rf"] == "unknown"
    page.post("stop")
    wait_for(lambda: page.topics["bench"]["rf"] == "off")
    assert not simulator.state()["rf_on"]


def test_ending_the_server_leaves_rf_off(bench):
    simulator, file = bench
    command = [*LABTEM, "ui", "--bench", file, "--json", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            expose(Client(json.loads(server.stdout.readline())["url"]), simulator)
        finally:
            server.send_signal(signal.SIGTERM)
        assert server.wait(60) == 0
    assert not simulator.state()["rf_on"]


def test_closing_during_a_slow_request_logs_nothing(tmp_path, monkeypatch, caplog):
    asked, released = threading.Event(), threading.Event()

    def slow(*_):
        asked.set()
        released.wait(60)
        return []

    monkeypatch.setattr(runs, "health_pages", slow)
    with ThreadPoolExecutor() as pool:
        with serving(tmp_path, BenchChoice()) as (url, _):
            pool.submit(request, f"{url}api/runs/health")
            assert asked.wait(60)
        released.set()
    assert not caplog.records
