"""What a file says of how its readings were taken, in whichever maker's words."""

import re
from dataclasses import dataclass, replace
from itertools import dropwhile
from math import inf

from labtem.formats.quantities import FREQUENCY, TIME, Kind, parse_quantity, split_unit
from labtem.formats.sheet import Sheet
from labtem.formats.text import is_off, squash

# The first pattern that fits a squashed word names it.
_DETECTORS = {
    "quasi-peak": "quasi|qp",
    "minimum": "(?<!plus)min(us)?pe?a?k|minimum|^min(db|$)|negative|^neg|^npe?a?k|peakmin",
    "sample": "sampl|^sa?mp",
    "normal": "normal|^norm?$|^nrm|rosenfell|plusminus",
    "log average": "(log|video)(power)?(aver|avg)|(aver|avg)(age)?(log|video)",
    "peak": "peak|positive|^pos|^(cispr|max|plus)?pk|^ape$|^max(imum)?$",
    "rms": "rms",
    "average": "aver|avg|^(c|e|cispr)?av(db|$)",
}
_TRACE_MODES = {
    "min hold": "min(imum)?h|holdmin|^min(imum)?$",
    "max hold": "max(imum)?h|holdmax|peakhold|^max(imum)?$",
    "average": "aver|avg|^rms",
    "clear write": "wri?t|clear|^normal|^live",
}
_KEYS = {
    "rbw_hz": "rbw|res(olution)? ?(bw|bandwidth)|(if|meas) (bw|bandwidth)",
    "vbw_hz": "vbw|video ?(bw|bandwidth)",
    "sweep_time_s": "swt|sweep ?time",
    "dwell_s": "meas(urement)? ?time|dwell( time)?",
    "detector": "(trace ?)?det(ect(or|ion)?)?( ?type| ?mode| ?function)?",
    "trace_mode": "trace ?(mode|type|function)",
    "average_type": "(average|avg) (type|mode)",
    "averaging": "(trace |video )?(averag(e|ing)|avg)( state)?",
    "sweep_type": "sweep type",
    "trace_math": "trace math",
    "normalise": "normali[sz](e|ation)",
    "start_hz": "start",
    "stop_hz": "stop",
    "step_hz": "step( size)?",
}
_ANY_KEY = "|".join(
    f"(?P<{key}>{words.replace(' ', '[ _.-]+').replace('+?', '*')})" for key, words in _KEYS.items()
)
_SETTING = re.compile(
    rf"[#!\s]*(?:{_ANY_KEY})(?:[ _]*[(\[]?(?P<unit>[kmg]?hz|[mµu]?s)\b[)\]]?)?"
    r"(?:\s*[:=]\s*|\s+(?=\d)|(?P<space>\s+)|$)(?P<value>.*)",
    re.IGNORECASE,
)
_SCAN = re.compile(r'[\s"]*(scan|range)[\s,;]*\d+[\s":,;]*$', re.IGNORECASE)
_NAMING_ITS_TRACE = re.compile(
    r"[#!\s]*(?:trace ?(?P<before>[1-9a-f])[ _]+(?P<key>det\w*(?: type| mode)?|mode|type)"
    r"|(?P<key_first>detector|trace (?:mode|type)) ?\(?(?:trace ?)?(?P<after>[1-9a-f])\)?)"
    r"\s*(?:[:=]\s*(?P<value>.*))?",
    re.IGNORECASE,
)
# A squashed line whose key is too vague to go by, but whose value can only be a trace's mode.
_PLAIN_MODE = re.compile(
    r"(?:trace(?P<trace>[1-9a-f])?|mode|type|function)(?P<mode>m(?:in|ax)hold|average)"
    r"|(?P<switched>m(?:in|ax)hold)(?:on|yes|true)"
)
_OF_ONE_TRACE = ("detector", "trace_mode", "trace_math", "averaging")

Said = dict[str, list[str]]  # by key of _KEYS: the cells that follow it. "detector 2" is trace 2's


@dataclass(frozen=True)
class Settings:
    """'' and 0 stand for what is not stated. They hold from `start_hz` to `stop_hz`."""

    detector: str = ""
    trace_mode: str = ""
    rbw_hz: float = 0.0
    vbw_hz: float = 0.0
    sweep_time_s: float = 0.0  # of a swept filter; an FFT has none
    dwell_s: float = 0.0
    stepped: bool = False  # a receiver's scan, which sees nothing between its points
    trace_math: bool = False
    start_hz: float = 0.0
    stop_hz: float = inf


def detector_named(text: str) -> str:
    return _named(_DETECTORS, re.sub(r"(?i)(?<![\w/])-(?=pe?a?k)", "minus", text))


def trace_mode_named(text: str) -> str:
    return _named(_TRACE_MODES, text)


def trace_number(name: str) -> int:
    """Of "2", "Trace2 (VIEW)" or "Trace B"; 0 if it has none."""
    match = re.match(r"(?:trace)?\W*(\d{1,4}|[a-f])(?![a-z\d])", name.strip().lower())
    if not match:
        return 0
    return int(match[1]) if match[1].isdigit() else "abcdef".index(match[1]) + 1


def _named(names: dict[str, str], text: str) -> str:
    return next((name for name, words in names.items() if re.search(words, squash(text))), "")


@dataclass(frozen=True)
class Header:
    """The settings above a trace. A receiver's scan may have some for each of its ranges."""

    said: Said
    scans: tuple[Said, ...] = ()

    def with_lines(self, sheet: Sheet, lines: range) -> "Header":
        said, scans = dict(self.said), list[Said]()
        for index in lines:
            if _SCAN.match(sheet.lines[index]):
                scans.append({})
            for key, cells in _said_in(sheet, index).items():
                of_a_scan = scans and key not in _OF_ONE_TRACE
                (scans[-1] if of_a_scan else said)[key] = cells
        return Header(said, tuple(scans) or self.scans)

    def for_the_next_trace(self, preamble: "Header") -> "Header":
        """One trace's detector and mode say nothing of the next one's."""
        shared = {key: cells for key, cells in self.said.items() if key not in _OF_ONE_TRACE}
        return replace(self, said=preamble.said | shared)

    def is_blank(self, column: int, number: int) -> bool:
        return squash(_word(self._of_trace(number), "trace_mode", column)) in ("blank", "blanked")

    def _of_trace(self, number: int) -> Said:
        own = {key: self.said.get(f"{key} {number}") for key in _OF_ONE_TRACE}
        return self.said | {key: cells for key, cells in own.items() if cells}

    def settings(self, heading: str = "", column: int = 0, number: int = 1) -> tuple[Settings, ...]:
        """Of one column of levels, counted from 0, whose heading may name its detector or mode."""
        if len(self.scans) < 2:
            said = self._of_trace(number) | (self.scans[0] if self.scans else {})
            return (_settings(said, heading, column),)
        return tuple(
            replace(
                _settings(self._of_trace(number) | scan, heading, column),
                start_hz=_number(scan.get("start_hz", []), FREQUENCY, "Hz"),
                stop_hz=_number(scan.get("stop_hz", []), FREQUENCY, "Hz") or inf,
            )
            for scan in self.scans
        )


def _said_in(sheet: Sheet, index: int) -> Said:
    """A setting is `key,value`, or `key: value` within a cell or a comment."""
    line = sheet.lines[index].strip()
    is_comment = line.lstrip('"').startswith(("#", "!"))
    cells = [line] if sheet.delimiter == " " else sheet.cells(index)
    if is_comment:
        cells = [part.strip(' "') for part in re.split(r"[;\t|]|,(?!\d)", line)]
    if plain := _PLAIN_MODE.fullmatch(squash(line[:200])):
        key = f"trace_mode {trace_number(plain['trace'])}" if plain["trace"] else "trace_mode"
        return {key: [plain["mode"] or plain["switched"]]}
    cells = list(dropwhile(lambda cell: not cell, cells))
    said: Said = {}
    side_by_side: Said = {}
    for place, cell in enumerate(cells):
        following = cells[place + 1 :]
        if own := _NAMING_ITS_TRACE.fullmatch(cell):
            is_detector = (own["key"] or own["key_first"]).lower().startswith("det")
            number = trace_number(own["before"] or own["after"])
            key = f"{'detector' if is_detector else 'trace_mode'} {number}"
            said[key] = [own["value"]] if own["value"] else following[:1]
            continue
        match = _SETTING.fullmatch(cell)
        if not match or (match["space"] and not is_comment and sheet.delimiter != " "):
            continue
        key = next(key for key in _KEYS if match[key])
        values = [match["value"]] if match["value"] else following
        if place and not match["value"] and not _can_be(key, "".join(following[:1])):
            continue
        if key in said and key in _OF_ONE_TRACE:  # traces side by side, each with its header
            said[key] = side_by_side[key] = side_by_side.get(key, said[key][:1]) + values[:1]
        elif key not in said:
            said[key] = [*values[:1], match["unit"]] if match["unit"] else values
    return said


def _can_be(key: str, cell: str) -> bool:
    """Whether a cell is this key's value, where the key stands in the middle of a row."""
    if key in ("rbw_hz", "vbw_hz", "sweep_time_s"):
        return cell[:1].isdigit()
    named = {"detector": detector_named, "trace_mode": trace_mode_named}.get(key)
    return bool(named and named(cell))


def _word(said: Said, key: str, column: int) -> str:
    """Some makers list one a column, perhaps with an empty cell over each column of units."""
    cells = said.get(key) or [""]
    if len(cells) > 2 and not (any(cells[::2]) and any(cells[1::2])):
        cells = [cell for cell in cells if cell] or [""]
    return cells[column] if column < len(cells) and cells[column] else max(cells, key=bool)


def _settings(said: Said, heading: str, column: int) -> Settings:
    def word(key: str) -> str:
        return _word(said, key, column)

    is_mode = re.search("hold|m(ax|in)h|traceav", squash(heading))
    held = trace_mode_named(heading) if is_mode else ""
    detector = _detector(word("detector"), heading)
    if detector == "average" and re.search("log|video", squash(word("average_type"))):
        detector = "log average"
    if re.fullmatch(r"on|yes|[2-9]|[1-9]\d+", squash(word("averaging"))):
        held = "min hold" if held == "min hold" else "average"
    by_fft = "fft" in squash(word("sweep_type"))
    return Settings(
        detector=detector,
        trace_mode=held or trace_mode_named(word("trace_mode")),
        rbw_hz=_number(said.get("rbw_hz", []), FREQUENCY, "Hz"),
        vbw_hz=_number(said.get("vbw_hz", []), FREQUENCY, "Hz"),
        sweep_time_s=0.0 if by_fft else _number(said.get("sweep_time_s", []), TIME, "s"),
        dwell_s=_number(said.get("dwell_s", []), TIME, "s"),
        stepped=_number(said.get("step_hz", []), FREQUENCY, "Hz") > 0,
        trace_math=not (is_off(word("trace_math")) and is_off(word("normalise"))),
    )


def _detector(stated: str, heading: str) -> str:
    """A heading tells columns apart, but "Peak" over a column does not undo a sample detector."""
    by_setting, by_heading = detector_named(stated), detector_named(heading)
    if by_setting in ("sample", "normal", "minimum", "log average") and by_heading in ("", "peak"):
        return by_setting
    unknown = "" if squash(stated) in ("", "auto") else f"'{stated[:40]}'"
    return by_heading or by_setting or unknown


def _number(cells: list[str], kind: Kind, unit: str) -> float:
    """0 for what is no number, such as AUTO. "1,000" is read as 1, which cannot earn a pass."""
    try:
        digits, written = split_unit(cells[0] if cells else "")
        stated = re.match(r"[^\W\d]*", written or "".join(cells[1:2]))
        word = re.sub(r"sec\w*", "s", stated[0].lower()) if stated else ""
        unit = next((u for u in (word, word + unit) if word and kind.converter(u)), unit)
        return max(parse_quantity(digits, kind, unit, decimal_comma="," in digits), 0.0)
    except ValueError:
        return 0.0
