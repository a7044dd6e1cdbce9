"""What a file says of its levels: that they are unsound, already corrected, or shifted."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile

from labtem.formats.sheet import Sheet
from labtem.formats.table import FREQUENCY_COLUMN
from labtem.formats.text import is_off

_OVERLOAD = r"over ?load(?:ed)?|(?:if|rf)?ovld?|over ?range|overdrive"
_UNCALIBRATED = r"uncal(?:ibrated)?|not calibrated"
_OFFSET = r"ref(?:erence)?\.?(?: ?le?ve?l)? ?offs(?:et)?|(?:level|ampl(?:itude)?) ?offset"
_FREQUENCY_OFFSET = r"freq(?:uency)?\.? ?offs(?:et)?"
_GAIN = r"ext(?:ernal)?\.? ?(?:(?:pre)?amp )?gain"
_TABLE = r"(?:(?:primary|secondary) )?transducer(?: factor| set)?|(?:ampl(?:itude)? )?corrections?"
_IMPEDANCE = r"(?:input )?impedance|rf input|input z"
_ANY = re.compile("over|ovl|cal|offs|gain|transducer|correction|impedance|input", re.IGNORECASE)
_A_FEATURE = r"(?! ?(?:protect|threshold|limit|level|check|detect(?:ion|or)|recover|enable))"
_STATE = r"(?: ?(?:state|status|flag|detected|occurred|indicator|warning))?"
_SWITCH = re.compile("on|off|yes|no|true|false|[01]", re.IGNORECASE)
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"


@dataclass(frozen=True)
class Applied:
    """A correction that the instrument has made. `raises` is false where that is not known."""

    what: str
    raises: bool = False


@dataclass(frozen=True)
class Remarks:
    overloaded: bool = False
    uncalibrated: bool = False
    applied: tuple[Applied, ...] = ()
    frequency_offset: str = ""  # as written, since not every maker gives its unit

    @property
    def corrections(self) -> str:
        return " and ".join(one.what for one in self.applied)

    @property
    def may_be_lowered(self) -> bool:
        return not all(one.raises for one in self.applied)

    def notes(self, name: str) -> Iterator[str]:
        if self.overloaded:
            yield f"{name} states an overload; read again with more attenuation."
        if self.uncalibrated:
            yield f"{name} states that its levels are uncalibrated."
        if self.applied:
            yield (
                f"The levels in {name} already include {self.corrections}. A bench's path is "
                "applied on top, so one that lists the same loss or gain corrects twice."
            )
        if self.frequency_offset:
            yield (
                f"{name} states a frequency offset of {self.frequency_offset}, so its frequencies "
                "are not those at the analyser's input. Unless a converter is in the path, set "
                "the offset to 0 and save again."
            )


def remarks_in(sheet: Sheet, indices: Iterable[int]) -> Remarks:
    """From the lines that are no rows of data. What is said of one trace counts for the file."""
    lines = [
        _plain(sheet, index)
        for index in indices
        if sheet.lines[index] and _ANY.search(sheet.lines[index]) and not _is_heading(sheet, index)
    ]
    denied = any(re.search(r"(^|\|)calibrated ?\|(no|false)\b", line, re.I) for line in lines)
    return Remarks(
        overloaded=any(_states(_OVERLOAD, line) for line in lines),
        uncalibrated=denied or any(_states(_UNCALIBRATED, line) for line in lines),
        applied=tuple(dict.fromkeys(one for line in lines for one in _applied(line))),
        frequency_offset=next(filter(None, map(_frequency_offset, lines)), ""),
    )


def _frequency_offset(line: str) -> str:
    key = rf"(?:^|\|){_FREQUENCY_OFFSET}(?: ?[(\[]?([kmg]?hz)[)\]]?)?"
    found = re.search(rf"{key}[ |]({_NUMBER})[ |]?([kmg]?hz)?", line, re.IGNORECASE)
    if not found or not (offset := float(found[2].replace(",", "."))):
        return ""
    return f"{offset:.12g} {found[3] or found[1] or ''}".strip()


def _is_heading(sheet: Sheet, index: int) -> bool:
    cells = sheet.filled_cells(index)
    named = any(FREQUENCY_COLUMN.unit_in(cell.lstrip("#! ")) is not None for cell in cells)
    return named and not any(cell[0].isdigit() for cell in cells)


def _plain(sheet: Sheet, index: int) -> str:
    """The line with one | between a key and its value, however the maker parts them."""
    line = sheet.lines[index][:2000].replace("_", " ").replace('"', "").strip("#! \t,;|")
    commas = "," if sheet.delimiter == "," and line[:1] != "#" else r",(?!\d)"
    parts = re.split(rf"[;\t|:=]|{commas}", line)
    return "|".join(" ".join(part.split()) for part in parts if part.strip())


def _states(words: str, line: str) -> bool:
    """The word alone says so, as does any value but one that means off."""
    pattern = rf"(?<!no )(?<!not )(?<!without )\b(?:{words})\b{_A_FEATURE}{_STATE}[ |]*(.*)"
    if not (found := re.search(pattern, line, re.IGNORECASE)):
        return False
    value, *of_other_traces = found[1].split("|")
    any_other = not all(map(is_off, takewhile(_SWITCH.fullmatch, of_other_traces)))
    return not value or not is_off(value) or any_other or _states(words, found[1])


def _applied(line: str) -> Iterator[Applied]:
    def value(key: str, pattern: str) -> str:
        found = re.search(rf"(?:^|\|)(?:{key})(?: ?[(\[]db[)\]])?[ |]({pattern})", line, re.I)
        return found[1] if found else ""

    if offset_db := float(value(_OFFSET, _NUMBER).replace(",", ".") or 0):
        yield Applied(f"a reference offset of {offset_db:g} dB", offset_db > 0)
    if gain_db := float(value(_GAIN, _NUMBER).replace(",", ".") or 0):
        yield Applied(f"an external gain of {gain_db:g} dB", gain_db < 0)
    if not is_off(name := value(f"(?:{_TABLE})(?: ?[1-9])?(?: state)?", r"(?<=\|)[^|]+|on\b")):
        kind = "transducer" if "transducer" in line.lower() else "correction"
        yield Applied(f"a {kind} ({name[:40]})")
    if value(_IMPEDANCE, r"75\b|75 ?ohm"):
        yield Applied("the conversion for a 75 Ω input")
