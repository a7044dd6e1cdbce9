"""The files that a new user starts from: the shipped sequences, and a bench file of their own."""

import re
from dataclasses import dataclass
from pathlib import Path

import tomli_w

from labtem.config.bench import Instrument
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.formats.writers import write_bytes, write_text
from labtem.shipped import SEQUENCES
from labtem.units import hertz

# Each driver, and the port on which its instruments take commands over the network.
ANALYSERS = {
    "siglent-ssa3000x": 5025,
    "rigol-dsa800": 5555,
    "tinysa": None,
    "keysight-x": 5025,
    "rs-fsv": 5025,
}
SCAN = "desk-scan.toml"
SCAN_HZ = (30e6, 1e9)


@dataclass(frozen=True)
class FirstBench:
    """A cell with one analyser on one port. The defaults are those of the shipped desk bench."""

    kind: str = "open"
    septum_height_m: float = 0.1
    highest_hz: float = 1e9
    driver: str = "siglent-ssa3000x"
    address: str = ""
    loss_db: float = 0.3

    def text(self) -> str:
        address = tomli_w.dumps({"address": self.address}).strip()
        if not self.address:
            example = (
                "ASRL3::INSTR" if self.driver == "tinysa" else visa_address("HOST", self.driver)
            )
            address = f'# address = "{example}"  # needed for all but --simulate'
        return f"""\
# Written by `labtem init`. Every field rests on these values, so make them your own.
version = 1
name = "Desk"

[cell]
kind = "{self.kind}"  # open, tem or gtem
septum_height = "{1e3 * self.septum_height_m:g} mm"  # from the floor; e0 follows, within ±2 dB
usable_band = ["9 kHz", "{hertz(self.highest_hz)}"]  # nothing outside it can pass

[instruments.analyser]
driver = "{self.driver}"
{address}

[[paths]]
channel = "a"
receiver = "analyser"
corrections = [{{ name = "Cable and DC block", loss = "{self.loss_db:g} dB" }}]
"""


def highest_by_height_hz(kind: str, septum_height_m: float) -> float:
    """What to offer where the cell's data sheet is not to hand."""
    if kind == "gtem":  # its absorber damps the modes
        return SCAN_HZ[1]
    cell = Cell.model_validate({"kind": "open", "septum_height": f"{septum_height_m:.9e} m"})
    # Side walls bring the first mode down to about half of that between open plates.
    return cell.usable_band_hz[1] / (2 if kind == "tem" else 1)


def visa_address(text: str, driver: str) -> str:
    """From a host, a serial port or a VISA address. Nothing is contacted."""
    if serial := re.fullmatch(r"COM(\d+)|(/dev/\S+)", text, re.IGNORECASE):
        return f"ASRL{serial[1] or serial[2]}::INSTR"
    host = re.fullmatch(r"([\w.-]+)(?::(\d{1,5}))?", text)
    if host and ANALYSERS[driver]:
        return f"TCPIP::{host[1]}::{host[2] or ANALYSERS[driver]}::SOCKET"
    try:
        return Instrument(driver=driver, address=text).address or ""
    except ValueError:
        own = (
            "an IP address" if ANALYSERS[driver] else "a serial port, such as COM3 or /dev/ttyACM0"
        )
        raise InputError(f"give {own}, or a VISA address") from None


def copy_sequences(target: Path, highest_hz: float = SCAN_HZ[1]) -> list[str]:
    """Returns the names of those that were there already. A new desk scan ends at `highest_hz`."""
    kept = []
    for source in sorted(path for path in SEQUENCES.rglob("*") if path.is_file()):
        name = source.relative_to(SEQUENCES).as_posix()
        if (target / name).exists() or (target / name).is_symlink():
            kept.append(name)
        elif name == SCAN and highest_hz < SCAN_HZ[1]:
            text = source.read_text("utf-8")
            write_text(target / name, text.replace(hertz(SCAN_HZ[1]), hertz(highest_hz)))
        else:
            write_bytes(target / name, source.read_bytes())
    return kept
