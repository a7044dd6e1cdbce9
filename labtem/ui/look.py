"""The routes of the Live look screen."""

from functools import partial
from typing import Any

from labtem.errors import InputError
from labtem.ui.api import Call, get, post
from labtem.ui.shown import view_asked_for
from labtem.ui.station import BenchDisplay, Station
from labtem.workflow.look.looking import Looking
from labtem.workflow.look.setup import LookSource

_SCREEN = "look"


def _looking(station: Station) -> Looking:
    """The topic carries only a version, so that a page fetches no more than it can draw."""
    if _SCREEN not in station.kept:
        choice = station.choice
        source = LookSource(
            station.folder.root, choice.bench, choice.simulate, choice.world, choice.time_scale
        )
        station.kept.setdefault(_SCREEN, Looking(source, partial(station.publish, _SCREEN)))
    looking: Looking = station.kept[_SCREEN]
    return looking


def _controlled(call: Call) -> Looking:
    """Once it has stopped, its traces are anybody's."""
    activity = call.station.activity
    if activity and activity.screen == _SCREEN:
        call.station.controlled_by(call.page, _SCREEN)
    return _looking(call.station)


def _offer(call: Call) -> dict[str, Any]:
    return _looking(call.station).source.offer()


def _frame(call: Call) -> dict[str, Any]:
    status, views = _looking(call.station).status(with_hold=call.text("hold") != "false")
    return status | view_asked_for(call, views)


def _choose(call: Call) -> None:
    if not isinstance(choices := call.given.get("choices"), dict):
        raise InputError("give the look's choices")
    _controlled(call).choose(choices)


def _start(call: Call) -> None:
    station, looking = call.station, _controlled(call)
    station.check_records()
    _choose(call)
    station.start(
        call.page,
        _SCREEN,
        "the live look",
        lambda activity: looking.sweep_on(BenchDisplay(station, activity)),
    )


def _save(call: Call) -> dict[str, str]:
    eut = {"name": call.text("eut"), "serial": call.text("serial"), "notes": call.text("notes")}
    call.station.folder.path("runs")  # it might be a link that leads outside
    outcome = _looking(call.station).save(call.text("title"), eut)
    assert outcome.folder
    return {"run": call.station.folder.name(outcome.folder)}


ROUTES = [
    get("/api/look/offer", _offer),
    get("/api/look/frame", _frame),
    post("/api/look/choose", _choose),
    post("/api/look/start", _start),
    post("/api/look/reset", lambda call: _controlled(call).reset_hold()),
    post("/api/look/freeze", lambda call: _controlled(call).freeze(call.text("trace") or None)),
    post("/api/look/save", _save),
]
