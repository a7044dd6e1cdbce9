"""The Runs screen's routes, and both it and the live look in a browser."""

import base64
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
import tomli_w

from labtem.procedures.self_check.history import History
from labtem.store.run import Run
from labtem.workflow import outputs, resume_run, run_list, run_sequence
from labtem.workflow.setting_aside import set_aside
from support import DATA, SEQUENCES, edited

MARKUP = '<img src=x onerror="alert(1)"><b>%{y}</b>'


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    """A board that fails, and the same with a fifth of its moments: 14 dB less."""
    folder = tmp_path_factory.mktemp("two")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(outputs, "write_report", lambda outcome, path: None)
        for name, world, title in (("before", "loud", MARKUP), ("after", "quiet", "Ferrite")):
            band = {"start": "130 MHz", "stop": "200 MHz"}
            sequence = edited(
                "class-b.toml", folder, title=title, bands=[band], scheme="iec-3", eut__serial=name
            )
            scene = SEQUENCES / f"worlds/{world}.toml"
            run_sequence(sequence, simulate=True, world=scene, out=folder / "runs" / name)
    return folder / "runs"


@pytest.fixture
def url(ui, two_runs, tmp_path):
    shutil.copytree(two_runs, tmp_path / "work/runs")
    return ui(tmp_path / "work")[0]


def ask(url, path, body=None, **query):
    def floats(value):
        packed = value.get("$float64")
        return value if packed is None else np.frombuffer(base64.b64decode(packed))

    address, data = f"{url}api/{path}?{urlencode(query)}", body and json.dumps(body).encode()
    try:
        reply = build_opener(ProxyHandler({})).open(address, data)
    except HTTPError as refusal:
        reply = refusal
    with reply:
        if reply.headers.get_content_type() != "application/json":
            return reply.read()
        return json.load(reply, object_hook=floats)


def verdicts(url, judge=True):
    rows = ask(url, "runs/list")
    if judge:
        rows = [ask(url, "runs/judge", {"runs": [row["name"]]})[0] for row in rows]
    return {row["name"].removeprefix("runs/"): row["verdict"] for row in rows}


def test_a_verdict_comes_from_the_run_and_is_never_stale(url, ui, monkeypatch):
    before = Path("work/runs/before")
    shutil.copy("work/runs/after/result.json", before)  # as `analyse --out` could have
    assert verdicts(url, judge=False) == {"before": None, "after": None}
    assert verdicts(url) == {"before": "fail", "after": "pass"}
    later = ui(Path("work"))[0]
    assert verdicts(later, judge=False) == {"before": "fail", "after": "pass"}

    assert ask(url, "runs/open", run="runs/after")["verdict"] == "pass"
    set_aside(Path("work/runs/after"), [], [2], "the lid was open")
    assert verdicts(url, judge=False)["after"] == ""
    opened = ask(url, "runs/open", run="runs/after")
    assert (opened["verdict"], opened["mark"]) == ("inconclusive", "SIMULATED INCOMPLETE")
    resume_run("work/runs/after")
    assert verdicts(url, judge=False) == {"before": "fail", "after": None}
    monkeypatch.setattr(run_list, "__version__", "99")
    assert verdicts(url, judge=False)["before"] is None


def test_setting_aside_a_replaced_reading_makes_a_new_edition(two_runs):
    with Run(shutil.copytree(two_runs / "after", Path("run"))) as run:
        run.supersede_from(run.index()[-1].id)
        first = run_list.edition(run)
        run.set_aside([run.index()[-1].id], "a door slammed")
        assert run.complete and run_list.edition(run) != first


def test_a_broken_or_newer_run_is_listed_with_its_reason(url):
    Path("work/junk").mkdir()
    Path("work/junk/run.sqlite").write_text("no database, whatever its name says")
    with closing(sqlite3.connect("work/runs/after/run.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    rows = {row["name"]: row for row in ask(url, "runs/list")}
    assert "damaged" in rows["junk"]["problem"]
    assert "upgrade labtem" in rows["runs/after"]["problem"]
    told = {"title": MARKUP, "serial": "before", "procedure": "emission", "simulated": True}
    assert rows["runs/before"].items() >= (told | {"complete": True, "problem": ""}).items()


def test_the_runs_that_the_release_stored_are_listed_and_open(ui):
    shutil.copytree(DATA / "released", "work")
    url = ui(Path("work"))[0]
    rows = ask(url, "runs/list")
    assert rows and not any(row["problem"] for row in rows)
    by_procedure = {row["procedure"]: row for row in rows}
    for row in (by_procedure["emission"], by_procedure["immunity"]):
        assert "error" not in (opened := ask(url, "runs/open", run=row["name"]))
        assert not opened["has_views"] or ask(url, "runs/view", run=row["name"])["view"]["traces"]


def test_a_run_has_its_limit_band_and_positions(url):
    field = ask(url, "runs/view", run="runs/before", markers="144e6")["view"]
    at_144 = dict(zip((one["kind"] for one in field["traces"]), field["markers"][0], strict=True))
    assert at_144["limit"] == 30 < at_144["main"]
    (bars,) = (trace for trace in field["traces"] if trace["kind"] == "bars")
    assert bars["level"][0] < bars["level"][1] and abs(bars["frequency_hz"][0] - 144e6) < 1e5
    assert {peak["label"] for peak in field["peaks"]} == {"144 MHz", "192 MHz"}
    each = ask(url, "runs/view", run="runs/before", view="Each position", zoom="143e6,145e6")
    traces = each["view"]["traces"]
    assert [trace["name"] for trace in traces] == ["Position 1", "Position 2", "Position 3"]
    assert 142.9e6 < traces[0]["frequency_hz"][0] <= 143e6
    # The board's largest moment, 4 µA·m, is upright in position 1, and the wave is e0·m/2.
    assert each["view"]["peaks"][0]["remark"] == "position 1"
    assert "must be frequencies" in ask(url, "runs/view", run="runs/before", zoom="nan")["error"]


def test_no_route_reaches_outside_the_working_folder(url, two_runs):
    outside = shutil.copytree(two_runs / "after", Path("outside").resolve())
    Path("work/link").symlink_to(outside)
    Path("work/inner").mkdir()
    Path("work/inner/run.sqlite").symlink_to(outside / "run.sqlite")
    assert verdicts(url, judge=False).keys() == {"before", "after"}
    for name in ("../outside", str(outside), "link", "inner"):
        for path in ("runs/open", "runs/view", "runs/pictures", "runs/report", "compare/open"):
            assert "outside the" in ask(url, path, run=name, a="runs/after", b=name)["error"]
        assert "outside the" in ask(url, "runs/judge", {"runs": [name]})[0]["problem"]
    details = {"report": {"photos": [{"file": "../../../outside/eut.png"}]}}
    Path("work/runs/after/details.toml").write_text(tomli_w.dumps(details))
    assert "outside the" in ask(url, "runs/report", run="runs/after")["error"]


def test_a_pdf_is_made_without_touching_the_one_that_was_issued(url):
    (issued := Path("work/runs/after/report.pdf")).write_text("issued")
    assert ask(url, "runs/report", run="runs/after", form="pdf").startswith(b"%PDF")
    assert issued.read_text() == "issued"


def test_the_last_night_of_the_self_check_and_its_charts(ui, edit, labtem):
    url = ui()[0]
    assert ask(url, "runs/health") == []
    sequence = edit("self-check.toml", bands=None, frequencies=["50 MHz"], scheme="iec-3")
    labtem("run", sequence, "--simulate", "--baseline")
    labtem("run", sequence, "--simulate", "--fault", "cable-loss=3")
    (page,) = ask(url, "runs/health", charts="yes")
    assert (page["verdict"], page["mark"]) == ("fail", "SIMULATED")
    assert len(page["tables"][0]["rows"]) == 2 and len(page["pictures"]) == 1

    history = History(Path("self-check-history"))
    history.record([replace(history.entries()[0], id="real", simulated=False, verdict="error")])
    (page,) = ask(url, "runs/health")
    assert (page["verdict"], page["mark"]) == ("error", "")


@pytest.mark.parametrize("link", ["", "history.sqlite", "runs"])
def test_no_history_is_reached_through_a_link_that_leads_outside(ui, tmp_path, link):
    (work := tmp_path / "work").mkdir()
    (inside := work / "self-check-history" / link).parent.mkdir(exist_ok=True)
    inside.symlink_to(tmp_path / "elsewhere")
    url = ui(work)[0]
    assert "leads outside" in ask(url, "runs/health")["error"]
    for path in ("run/start", "look/start"):
        refusal = ask(url, path, {"sequence": "shipped:self-check.toml", "choices": {}})
        assert "leads outside" in refusal["error"]


def test_the_bench_file_may_place_its_history_elsewhere(ui, tmp_path):
    (work := tmp_path / "work").mkdir()
    bench = edited("benches/gtem-motorised.toml", work, self_check={"history": "../elsewhere"})
    assert ask(ui(work, bench=bench)[0], "runs/health") == []


def test_two_runs_are_found_and_compared_in_the_browser(url, visit):
    page = visit(url + "#runs")
    page.locator(".list .tag", has_text="FAIL").wait_for()
    page.get_by_label("Search").fill("example fail")
    assert page.locator(".list tbody a").all_inner_texts() == [MARKUP]
    page.get_by_label("Search").fill("")
    for tick in page.get_by_role("checkbox").all():
        tick.check()
    page.get_by_role("button", name="Compare").click()
    page.locator(".readout tbody tr").first.wait_for()
    assert page.locator(".summary").inner_text() == "Lines from A to B: 2 down."
    assert f"A: {MARKUP}" in page.locator(".heading").inner_text()
    changes = page.locator(".readout td:last-child").all_inner_texts()
    changes_db = [float(text.replace("−", "-").removesuffix(" dB")) for text in changes]
    assert changes_db == pytest.approx([-13.98] * 2, abs=0.5)
    page.locator(".readout tbody tr", has_text="144 MHz").click()
    page.locator(".readout tbody tr", has_text="192 MHz").wait_for(state="detached")
    assert page.locator(".annotation-text").all_text_contents() == ["144 MHz"]
    assert not page.locator("main img").count()


def test_a_live_look_is_marked_frozen_saved_and_opened(ui, visit):
    url, station = ui(simulate=True, world=SEQUENCES / "worlds/loud.toml")
    page = visit(url + "#look", width=768)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    page.get_by_label("Detector").select_option("quasi-peak")
    assert "would take about" in page.locator(".refusal:visible").inner_text()
    page.get_by_label("Detector").select_option("peak")
    press("C")
    press("Start")
    page.get_by_text("48 MHz: harmonics 1–6").wait_for()
    assert "another browser" in visit(url).evaluate(
        """async () => {
            const { post, subscribe } = await import("./static/link.js");
            await new Promise((linked) => subscribe("bench", linked));
            return post("look/reset").catch((error) => error.message);
        }"""
    )
    press("Pause")
    page.get_by_text("Stopped,").wait_for()
    press("Freeze")
    area = page.locator(".nsewdrag").bounding_box()  # 30 to 300 MHz, so one decade
    beside_the_line = area["x"] + area["width"] * np.log10(144 / 30) + 6
    page.mouse.click(beside_the_line, area["y"] + area["height"] / 2)
    page.locator(".readout tr", has_text="M1").wait_for()
    page.reload()
    page.get_by_role("columnheader", name="Change").wait_for()
    marker = page.locator(".readout tr", has_text="M1").locator("td").all_inner_texts()
    assert "144 MHz" in marker[0] and abs(float(marker[3].replace("−", "-"))) < 0.5

    press("Save as a run")
    page.get_by_label("Title").fill(MARKUP)
    press("Save")
    page.get_by_role("link", name="Open it").click()
    page.locator(".runs .readout tbody tr").first.wait_for()
    assert page.locator("h1").inner_text() == f"{MARKUP} SIMULATED"
    assert not page.locator(".verdict, main img").count() and station.rf == "off"
    (row,) = ask(url, "runs/list")
    assert (row["procedure"], row["verdict"]) == ("live-look", "")
