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


def read_touchstone(file: File) -> tuple[Array, Array]:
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
    stream = io.StringIO(text)
    stream.name = file.name.lower()
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(stream)
            frequency, s = parsed.get_sparameter_arrays()
    except Exception as error:  # scikit-rf has no one error for a damaged file
        raise InputError(f"{file.name} is not a valid Touchstone file ({error})") from None
    # A step back in frequency starts a two-port's noise data, which has five columns.
    stepped_back = parsed.noise is not None and np.shape(parsed.noise)[1] != 5
    if not len(frequency) or stepped_back or (np.diff(frequency) <= 0).any():
        raise InputError(f"{file.name} must have data rows in rising order of frequency")
    if not np.isfinite(s).all() or not np.allclose(parsed.z0, 50):
        raise InputError(f"{file.name} must hold finite values, referred to 50 Ω")
    return frequency, s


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
