"""Touchstone files, read as text only: `skrf.Network(path)` would try to unpickle them."""

import io
import re
import warnings

import numpy as np

from labtem.errors import InputError
from labtem.formats.text import File
from labtem.units import Array

_MOST_PORTS = 16


def is_touchstone(file: File) -> bool:
    return bool(re.search(r"\.(s\d+p|ts)$", file.name, re.IGNORECASE))


def read_touchstone(file: File, may_be_cut: bool = False) -> tuple[Array, Array]:
    """Rising frequencies in Hz, and S as (frequencies, ports, ports)."""
    from skrf.io.touchstone import Touchstone

    text = file.text()
    stated = re.findall(r"\.s(\d+)p$|\[number of ports\]\s*(\d+)", f"{text}\n{file.name}".lower())
    if any(not 0 < int(a or b) <= _MOST_PORTS for a, b in stated):
        raise InputError(f"{file.name}: a Touchstone file may have 1 to {_MOST_PORTS} ports")
    if not re.search(r"^\s*#", text, re.MULTILINE):
        raise InputError(f"{file.name} has no option line, such as '# Hz S RI R 50'")
    for number, line in enumerate(text.split("\n"), 1):
        data = line.partition("!")[0].strip()
        if data and data[0] not in "#[" and not re.fullmatch(r"[-+\d.eE\s]+", data):
            raise file.error(number, f"'{data[:40]}' is not a row of numbers")
    stream = io.StringIO(_in_row_order(text))
    stream.name = file.name.lower()
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(stream)
            frequency, s = parsed.get_sparameter_arrays()
    except MemoryError:
        raise
    except Exception as error:  # scikit-rf has no one error for a damaged file
        raise InputError(f"{file.name} is not a valid Touchstone file ({error})") from None
    # A step back in frequency starts a two-port's noise data, which has five columns.
    stepped_back = parsed.noise is not None and np.shape(parsed.noise)[1] != 5
    if not len(frequency) or stepped_back or (np.diff(frequency) <= 0).any():
        raise InputError(f"{file.name} must have data rows in rising order of frequency")
    if not may_be_cut:
        _check_whole(file, text, len(frequency))
    if not np.isfinite(s).all() or not np.allclose(parsed.z0, 50):
        raise InputError(f"{file.name} must hold finite values, referred to 50 Ω")
    return frequency, s


def _keyword(text: str, name: str) -> str | None:
    found = re.search(rf"(?im)^[ \t]*\[{name}\][ \t]*(\w*)", text)
    return found[1].lower() if found else None


def _in_row_order(text: str) -> str:
    """A triangular matrix has no order of S21 and S12, but scikit-rf loses both under 21_12."""
    if _keyword(text, "matrix format") not in ("upper", "lower"):
        return text
    text = re.sub(r"(?im)^[ \t]*\[two-port data order\].*", "", text)
    return re.sub(r"(?im)^[ \t]*(?=\[matrix format\])", "[Two-Port Data Order] 12_21\n", text)


def _check_whole(file: File, text: str, count: int) -> None:
    """Version 2 counts its frequencies and marks its end. Version 1 does neither."""
    announced = _keyword(text, "number of frequencies")
    if announced and announced.lstrip("0") != str(count):
        raise InputError(
            f"{file.name} announces {announced} frequencies, but has {count}; it is cut short or "
            "was edited, so save it again"
        )
    is_open = _keyword(text, "version") and _keyword(text, "end") is None
    if is_open and not (announced and text.endswith("\n")):
        raise InputError(f"{file.name} has no [End], so it may be cut short; save it again")


def pick(file: File, s: Array, parameter: str | None) -> Array:
    """One S-parameter; by default S21, or the only one."""
    name = parameter or ("S11" if s.shape[1] == 1 else "S21")
    ports = re.fullmatch(r"[sS]([1-9])([1-9])", name)
    if not ports or max(map(int, ports.groups())) > s.shape[1]:
        raise InputError(f"{file.name} has {s.shape[1]} ports, so it holds no {name}")
    return s[:, int(ports[1]) - 1, int(ports[2]) - 1]


def touchstone_text(frequency_hz: Array, s: Array, comment: str) -> str:
    """A one- or two-port file; the format lists S21 before S12."""
    flat = np.ascontiguousarray(s.transpose(0, 2, 1).reshape(len(s), -1), complex)
    stream = io.StringIO()
    stream.write(f"! {comment}\n# Hz S RI R 50\n")
    np.savetxt(stream, np.column_stack([frequency_hz, flat.view(float)]), fmt="%.12g")
    return stream.getvalue()
