"""Replays a transcript of `labtem doctor --exercise` against the drivers, with no instrument.

Each recorded call is made again. The driver must send the same bytes, is given the recorded replies
at their recorded times, and must come to the same outcome.
"""

import json
import time
from collections import deque
from itertools import count
from unittest import mock

import pytest
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.errors import VisaIOError
from pyvisa.highlevel import VisaLibraryBase

from labtem.errors import check_version
from labtem.formats.writers import json_text
from labtem.runner.recording import BROKEN, OPENING, RECEIVED, SENT, SILENCE, UNSENT, plain
from labtem.workflow.exercise_file import FORMAT, VERSION
from labtem_drivers import DRIVERS, roles

# These only tell PyVISA which kind of resource to make. Nothing is opened.
ADDRESSES = {
    "TCPIP SOCKET": "TCPIP::127.0.0.1::1::SOCKET",
    "TCPIP INSTR": "TCPIP::127.0.0.1::INSTR",
    "ASRL INSTR": "ASRL1::INSTR",
    "PROLOGIX INSTR": "TCPIP::127.0.0.1::1::SOCKET",  # it too is a stream, and can be cleared
    "USB INSTR": "USB::1::1::1::INSTR",
}
OTHER_ADDRESS = "GPIB::1::INSTR"
_library_numbers = count()


class Departure(BaseException):
    """The driver left the transcript. No `except Exception` in a driver can swallow this."""


class Playback(VisaLibraryBase):
    """A VISA library, and a clock, that know only one call's exchanges at a time."""

    def _init(self):
        self.attributes, self.now_s = {}, 0.0

    def begin(self, call):
        self.call, self.began_s = call, self.now_s
        self.left = deque(
            (at_s, kind, text.encode("latin-1")) for at_s, kind, text in call["exchanges"]
        )

    def sleep(self, seconds):
        self.now_s += seconds

    def monotonic(self):
        self.now_s += 1e-6
        return self.now_s

    def _next_is(self, kind):
        return bool(self.left) and self.left[0][1] == kind

    def _take(self):
        at_s, _, data = self.left.popleft()
        # After its last exchange, a driver that gave up waiting must find its time to be up.
        self.now_s = max(self.now_s, self.began_s + (at_s if self.left else self.call["seconds"]))
        return data

    def _break_if_recorded(self):
        if self._next_is(BROKEN):
            self._take()
            raise OSError("as recorded")
        if self._next_is(SILENCE):
            self._take()
            raise VisaIOError(StatusCode.error_timeout)

    def _refuse_if_recorded(self):
        if self._next_is(UNSENT):
            self._take()
            raise OSError("as recorded")

    def _depart(self, what):
        recorded = " ".join(map(str, self.left[0][1:])) if self.left else "nothing more"
        raise Departure(f"it {what}, where the transcript has {recorded[:200]}")

    def write(self, session, data):
        if not self._next_is(SENT) or self.left[0][2] != data:
            self._depart(f"sent {data!r}")
        self._take()
        self._refuse_if_recorded()
        return len(data), StatusCode.success

    def read(self, session, count):
        self._break_if_recorded()
        if not self._next_is(RECEIVED):
            self._depart("waited for a reply")
        at_s, _, message = self.left[0]
        data, ended = message[:count], False
        if self.attributes.get(ResourceAttribute.termchar_enabled):
            line, end, _ = data.partition(bytes([self.attributes[ResourceAttribute.termchar]]))
            data, ended = line + end, bool(end)
        if data != message:
            self.left[0] = at_s, RECEIVED, message[len(data) :]
        else:
            self._take()
            if not ended and len(data) < count and self._next_is(SILENCE):
                return self.read(session, count)  # a reply that never ended
        cut_short = len(data) == count and not ended and data != message
        return data, StatusCode.success_max_count_read if cut_short else StatusCode.success

    def open(self, session, resource_name, *_, **__):
        if "cannot open" in (self.call["message"] or "") and not self.left:
            raise OSError("as recorded")
        self.attributes = {ResourceAttribute.resource_name: resource_name}
        return 2, StatusCode.success

    def open_default_resource_manager(self):
        return 1, StatusCode.success

    def get_attribute(self, session, attribute):
        if attribute == ResourceAttribute.asrl_avalaible_number:
            return len(self.left[0][2]) if self._next_is(RECEIVED) else 0, StatusCode.success
        return self.attributes.get(attribute, 0), StatusCode.success

    def set_attribute(self, session, attribute, state):
        self.attributes[attribute] = state
        return StatusCode.success

    def _succeed(self, *_):
        return StatusCode.success

    def clear(self, session):
        self._refuse_if_recorded()
        return StatusCode.success

    close = flush = disable_event = discard_events = _succeed


def read_transcript(path):
    content = json.loads(path.read_text("utf-8"))
    assert content["format"] == FORMAT
    check_version(str(path), content["version"], VERSION)
    return content


def replay(instrument):
    """Raises `Departure` where the driver differs from one of a transcript's `instruments`."""
    playback = Playback(f"playback {next(_library_numbers)}")
    now = playback.monotonic
    clock = {"sleep": playback.sleep, "monotonic": now, "perf_counter": now}
    device = None
    with mock.patch.multiple(time, **clock):
        for index, call in enumerate(instrument["calls"], 1):
            if call["error"] in ("Interrupted", "KeyboardInterrupt"):
                return
            playback.begin(call)
            arguments, keywords = _built(call["arguments"]), _built(call["keywords"])
            result = error = None
            try:
                try:
                    if call["method"] == OPENING:
                        address = ADDRESSES.get(instrument["link"], OTHER_ADDRESS)
                        keywords.pop("prologix", None)
                        keywords["visa_library"] = playback
                        device = DRIVERS[instrument["driver"].lower()](address, **keywords)
                    else:
                        result = getattr(device, call["method"])(*arguments, **keywords)
                except Exception as raised:
                    error = raised
                _compare(call, playback, result, error)
            except Departure as departure:
                place = f"{instrument['driver']}, call {index} ({call['method']})"
                raise Departure(f"{place}: {departure}") from None


def _compare(call, playback, result, error):
    if playback.left:
        playback._depart(f"ended with {error!r}" if error else "ended")
    if (error and type(error).__name__) != call["error"]:
        raise Departure(f"it raised {error!r}, where the transcript has {call['error']}")
    found = json.loads(json_text(plain(result)))
    if _leaves(found) != pytest.approx(_leaves(call["result"])):
        raise Departure(f"it returned {found}, where the transcript has {call['result']}")


def _leaves(value):
    if isinstance(value, dict):
        value = sorted(value.items())
    if isinstance(value, list | tuple):
        return [leaf for item in value for leaf in _leaves(item)]
    return [value]


def _built(value):
    """Arguments as they were. Only the data classes of the role protocols are ever made."""
    if isinstance(value, list):
        return [_built(item) for item in value]
    if not isinstance(value, dict):
        return value
    fields = {key: _built(item) for key, item in value.items() if key != "type"}
    return getattr(roles, value["type"])(**fields) if "type" in value else fields
