"""Traces that people save from their analysers.

R&S, Rigol, Keysight, tinySA and plain two-column files all have one shape: lines of settings,
then rows that start with a frequency, perhaps again under each "Trace n" heading.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from labtem.errors import InputError
from labtem.formats.quantities import ANGLE, FREQUENCY, LEVEL, Kind, split_unit
from labtem.formats.settings import Header, Settings
from labtem.formats.sheet import Body, Sheet
from labtem.formats.table import FREQUENCY_COLUMN
from labtem.formats.text import File, squash
from labtem.formats.touchstone import pick, read_touchstone
from labtem.units import Array, to_db

MOST_POINTS = 5_000_000
_HEADING = re.compile(r'[\s"]*trace[\s",;]*(\d+)\s*:?[\s",;]*$', re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\.?\d[\d.,' ]*(e[-+]?\d+)?\s*([kmg]?hz)?|nan|inf", re.IGNORECASE)
_TINYSA = re.compile(r"\s*[\d.]+, +(-?[\d.]+(e[-+]\d+)? *)+", re.IGNORECASE)
_UNIT_KEYS = {
    FREQUENCY: ("xunit", "xaxisunit", "xaxisunits"),
    LEVEL: ("yunit", "yaxisunit", "yaxisunits"),
}
_NO_HEADINGS = (*_UNIT_KEYS[FREQUENCY], *_UNIT_KEYS[LEVEL], "detector", "tracemode", "tracetype")
_FLAGS = {FREQUENCY: "--frequency-unit", LEVEL: "--level-unit"}


@dataclass(frozen=True)
class Options:
    """What the user says where the file does not."""

    frequency_unit: str | None = None
    level_unit: str | None = None
    trace: str | None = None
    drive_dbm: float | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """`settings` has one item a scan range, and `others` the file's other traces by number."""

    name: str
    frequency_hz: Array
    level_dbm: Array
    phase_deg: Array | None = None
    settings: tuple[Settings, ...] = ()
    notes: list[str] = field(default_factory=list)
    others: dict[int, "Trace"] = field(default_factory=dict)

    @property
    def detector(self) -> str:
        return self.settings[0].detector if self.settings else ""

    @property
    def rbw_hz(self) -> float:
        """The narrowest, or 0 if it is not stated."""
        return min((one.rbw_hz for one in self.settings), default=0.0)

    @property
    def trace_mode(self) -> str:
        return self.settings[0].trace_mode if self.settings else ""

    @property
    def holds_minima(self) -> bool:
        return self.detector == "minimum" or self.trace_mode == "min hold"

    @property
    def holds_peaks(self) -> bool:
        held = not self.detector and self.trace_mode == "max hold"
        return held or (self.detector == "peak" and self.trace_mode not in ("average", "min hold"))


def touchstone_trace(file: File, options: Options) -> Trace:
    frequency, s = read_touchstone(file)
    ratio = pick(file, s, options.trace)[frequency > 0]
    notes = ["S-parameters are ratios; the results are for a drive of 0 dBm (see --drive)."]
    return Trace(
        file.name,
        frequency[frequency > 0],
        to_db(ratio) + (options.drive_dbm or 0),
        np.angle(ratio, deg=True),
        notes=notes if options.drive_dbm is None else [],
    )


def read_export(sheet: Sheet, options: Options) -> Trace:
    """The peak trace of a file, or the one that `options.trace` names by number or detector."""
    name = sheet.file.name
    traces: dict[int, Trace] = {}
    for heading, settings, body in _sections(sheet):
        for trace in _traces(body, settings, options):
            number = heading if heading and heading not in traces else max(traces, default=0) + 1
            traces[number] = trace
    if not traces:
        raise InputError(f"{name} has no rows of frequency and level")
    listing = ", ".join(f"{n} ({_kind(trace)})" for n, trace in traces.items())
    wanted = squash(options.trace or "")
    fitting = [n for n, t in traces.items() if wanted in ("", str(n), squash(_kind(t)))]
    if not fitting:
        raise InputError(f"{name} has no trace '{options.trace}'; it has {listing}")
    number = max(fitting, key=lambda n: _preference(traces[n]))
    trace = traces.pop(number)
    if traces:
        by_default = "the peak trace" if trace.holds_peaks else "the highest"
        why = "as asked" if wanted else by_default
        trace.notes.append(f"{name} has traces {listing}. Took {number}, {why}; see --trace.")
    if trace.holds_minima:
        raise InputError(
            f"{name}: trace {number} holds minima (by min hold or its detector), which say "
            "nothing of emissions; save one with the peak detector in max hold"
        )
    others = {n: replace(other, name=name) for n, other in traces.items()}
    return replace(trace, name=name, others=others)


def _kind(trace: Trace) -> str:
    if trace.holds_minima:
        return "minimum"
    return "peak" if trace.holds_peaks else trace.detector or "detector unknown"


def _preference(trace: Trace) -> tuple[bool, bool, float]:
    return not trace.holds_minima, trace.holds_peaks, trace.level_dbm.mean()


def _is_data(sheet: Sheet, index: int) -> bool:
    cells = sheet.cells(index)
    if len(cells) > 1 and not cells[0] and _NUMBER.fullmatch(cells[1]):
        return True
    return len(cells) > 1 and bool(_NUMBER.fullmatch(cells[0]))


def _is_header(cells: list[str]) -> bool:
    named = cells[1:] and FREQUENCY_COLUMN.unit_in(cells[0]) is not None
    return bool(named) and not re.match(r"[-+\d]", cells[1])


@dataclass
class _Settings:
    """Each setting's value and unit by its squashed name, and the last lines before the data."""

    values: dict[str, list[str]]
    headings: list[list[str]]
    header: Header

    def get(self, *names: str) -> list[str]:
        return next((self.values[name] for name in names if self.values.get(name)), [""])


def _sections(sheet: Sheet) -> Iterator[tuple[int, _Settings, Body]]:
    worded = [(i, line) for i, line in enumerate(sheet.lines) if not line[:1].isdigit()]
    marks = {i: int(m[1]) for i, line in worded if (m := _HEADING.match(line))}
    starts = sorted({0, *marks})
    values: dict[str, list[str]] = {}
    header = preamble = Header({})
    for start, stop in zip(starts, [*starts[1:], len(sheet.lines)], strict=True):
        values = {key: value for key, value in values.items() if key != "values"}
        headings: list[list[str]] = []
        first = start
        while first < stop and not _is_data(sheet, first):
            if first - start > 2000:
                return
            if cells := sheet.cells(first):
                if headings and _is_header(headings[-1]) and any(map(_NUMBER.fullmatch, cells)):
                    break  # a damaged first row, which must not pass for a setting
                values[squash(cells[0])] = cells[1:]
                headings.append(cells)
            first += 1
        header = header.for_the_next_trace(preamble).with_lines(sheet, range(start, first))
        if start not in marks:
            preamble = header
        settings = _Settings(values, headings[-2:], header)
        stated = settings.get("values", "numberofpoints")[0]
        if first == stop:
            if values.get("values", ["0"]) != ["0"]:
                raise sheet.error(stop - 1, f"{stated} values are announced, but none follow")
            continue
        end = stop
        while stated and not _is_data(sheet, stop - 1):
            stop -= 1
        # What stands between two traces belongs to the second.
        between = Header({}).with_lines(sheet, range(stop, end))
        preamble = Header(preamble.said | between.said)
        header = header.with_lines(sheet, range(stop, end))
        body = sheet.body(first, stop)
        if len(body) > MOST_POINTS:
            raise body.error(MOST_POINTS, f"more than the limit of {MOST_POINTS:,} points")
        if stated.isdigit() and int(stated) != len(body):
            raise body.error(-1, f"{stated} points are announced, but {len(body)} end here")
        yield marks.get(start, 0), settings, body


def _traces(body: Body, settings: _Settings, options: Options) -> list[Trace]:
    notes: list[str] = []
    if not settings.values and _TINYSA.fullmatch(body.sheet.lines[body.indices[0]]):
        options, notes = _split_tinysa(body, options)
    names = _headings(body, settings)
    places = [i for i in range(len(body.columns)) if not _is_unit(body, i)]
    scales = [i for i in places if _names_frequency(body, i, names[i])] or places[:1]
    phases = [i for i in places if squash(names[i]).startswith("phase")]
    # Columns before the frequency, such as a count, hold levels only if none follows it.
    before = scales[0] if places[-1] != scales[0] else -1
    found: list[Trace] = []
    for place in places:
        others = re.match("limit|margin|note|comment|remark|mark$", squash(names[place]))
        if place <= before or place in scales or place in phases or others:
            continue
        if not all(cell.strip() for cell in body.columns[place][:1]) and place > scales[0] + 1:
            row = next((r for r, cell in enumerate(body.columns[place]) if cell.strip()), None)
            if row is None:
                continue
            raise body.error(row, "more cells than the first row; is there a comma in a number?")
        if (
            any(names)
            and not names[place]
            and not _is_unit(body, place + 1)
            and not settings.get("values")[0]
        ):
            raise body.error(0, "more cells than the header has; is there a comma in a number?")
        scale = max((i for i in scales if i < place), default=scales[0])
        unit = _unit(body, scale, FREQUENCY, names, settings, options.frequency_unit)
        frequency = body.numbers(scale, FREQUENCY, unit, "frequency")
        unit = _unit(body, place, LEVEL, names, settings, options.level_unit)
        level = body.numbers(place, LEVEL, unit, "level")
        if frequency.min() < 0 or frequency.max() == 0:
            raise body.error(int(frequency.argmin()), "the frequency must be above zero")
        order = body.order(frequency, what="frequency")
        order = order[frequency[order] > 0]  # a sweep from 0 Hz starts with the analyser's own LO
        phase = None
        if phases:
            unit = "rad" if "rad" in squash(names[phases[0]]) else "deg"
            phase = body.numbers(phases[0], ANGLE, unit, "phase", blanks=True)[order]
        taken = settings.header.settings(names[place], len(found))
        found.append(Trace("", frequency[order], level[order], phase, taken, notes[:]))
    return found


def _split_tinysa(body: Body, options: Options) -> tuple[Options, list[str]]:
    """Its levels are separated by spaces, and it tunes from 100 kHz to a few GHz."""
    rows = [cell.split() for cell in body.columns[1]]
    for row, cells in enumerate(rows):
        if len(cells) != len(rows[0]):
            raise body.error(row, f"{len(cells)} levels, where the first row has {len(rows[0])}")
    body.columns[1:2] = [list(column) for column in zip(*rows, strict=True)]
    # Only dBm puts a noise floor this low, so other files with this layout still need the flags.
    if np.median(body.numbers(1, LEVEL, "dBm", "level")) > -35:
        return options, []
    highest = body.numbers(0, FREQUENCY, "Hz", "frequency").max()
    frequency_unit = options.frequency_unit or ("Hz" if highest > 20_000 else "MHz")
    options = replace(
        options, frequency_unit=frequency_unit, level_unit=options.level_unit or "dBm"
    )
    return options, [f"Read as tinySA exports, in {frequency_unit} and {options.level_unit}."]


def _headings(body: Body, settings: _Settings) -> list[str]:
    """Each column's heading, with the row of units under it if there is one."""
    rows = [row for row in settings.headings if len(row) > 1 and not re.match(r"[-+\d]", row[1])]
    if not settings.headings or settings.headings[-1] not in rows:
        rows = []
    elif not any(FREQUENCY.converter(cell) for cell in rows[-1]):
        rows = rows[-1:]
    if rows and squash(rows[-1][0]) in _NO_HEADINGS:
        rows = []
    return [
        " ".join(row[place] for row in rows if place < len(row)).strip()
        for place in range(len(body.columns))
    ]


def _is_unit(body: Body, place: int) -> bool:
    first = body.column(place)[0]
    return any(kind.converter(first) for kind in (FREQUENCY, LEVEL)) or squash(first) == "dbuvm"


def _names_frequency(body: Body, place: int, heading: str) -> bool:
    named = FREQUENCY_COLUMN.unit_in(heading) is not None or squash(heading).startswith("freq")
    return named or FREQUENCY.converter(body.column(place + 1)[0]) is not None


def _unit(
    body: Body, place: int, kind: Kind, names: list[str], settings: _Settings, flag: str | None
) -> str:
    name = body.sheet.file.name
    if _is_unit(body, place + 1):
        cells = body.columns[place + 1]
        for row, cell in enumerate(cells):
            if cell is not cells[0] and squash(cell) != squash(cells[0]):
                raise body.error(row, f"the unit changes from {cells[0]} to '{cell}'")
        unit = cells[0].strip()
    else:
        word = re.search(r"(db\W*[µu]v\W*m|db\W*[µum]v|[^\W_]+)\W*$", names[place], re.IGNORECASE)
        ending = [u for u in kind.units if u[1:] and squash(names[place]).endswith(squash(u))]
        unit = word[1] if word and (kind.converter(word[1]) or squash(word[1])[:2] == "db") else ""
        unit = unit or max(ending, key=len, default="") or settings.get(*_UNIT_KEYS[kind])[0]
    if not unit and re.fullmatch(r"[-+\d.,\s]+[a-df-zµ]\w*\s*", body.columns[place][0], re.I):
        unit = split_unit(body.columns[place][0])[1]
    if unit and flag and squash(unit) != squash(flag):
        raise InputError(f"{name} gives its {kind.name} in {unit}, but {_FLAGS[kind]} is {flag}")
    if not (unit := unit or flag or ""):
        raise InputError(
            f"{name} does not say the unit of its {kind.name}; give {_FLAGS[kind]} ({kind.choices})"
        )
    if kind.converter(unit) is None:
        raise InputError(
            f"{name}: '{unit}' is no unit of {kind.name} at the analyser's input; use "
            f"{kind.choices}"
        )
    return unit
