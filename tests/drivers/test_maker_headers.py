"""Each header that the R&S drivers send, against the command lists in R&S's own packages.

Those are for the FSW and SMBV, so a match proves a spelling, and not that an FSV or SMB has it.
"""

import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from exercised import exercised
from labtem_drivers import DRIVERS
from labtem_sim import Simulator, Wiring, WorldSpec

_LISTED = re.compile(r'"""\s*``([^`\s]+)')
_UNLISTED = re.compile(r"\*\w+|SYST:ERR")  # IEEE 488.2's and SCPI's own


@cache
def listed_headers(package):
    """The package is read as text, and never imported."""
    spec = find_spec(package)
    if spec is None:
        if os.environ.get("LABTEM_REQUIRE_HEADERS"):
            pytest.fail(f"{package} is not installed")
        pytest.skip(f"needs {package}, from labtem[headers]")
    headers = set()
    for folder, subfolders, names in os.walk(Path(spec.origin).parent / "Implementations"):
        if "Applications" in subfolders:  # other modes, with other commands
            subfolders.remove("Applications")
        for name in names:
            if name.endswith(".py"):
                headers.update(_LISTED.findall(Path(folder, name).read_text("utf-8")))
    return headers


def pattern(listed):
    """Matches a header that is given a leading colon: short or long keywords, optional nodes."""

    def node(match):
        short, rest, suffix = match.groups()
        return f":{short}(?:{rest.upper()})?" + (r"\d*" if suffix else "")

    # Each keyword takes its colon with it, whether the list has [:X], :[X] or [X].
    text = re.sub(r":?(\[*):?(?=[A-Z])(\w+(?:<\w+>)?)", r"\1:\2", listed.rstrip("?"))
    text = re.sub(r":([A-Z][A-Z0-9]*)(\w*)(<\w+>)?", node, text)
    return text.replace("[", "(?:").replace("]", ")?")


def is_listed(header, listed):
    header = re.sub(r"\bBAND\b", "BWID", header)  # the instruments take either
    letters = re.sub(r"\d", "", header).split(":")
    likely = [one for one in listed if all(word[:3] in one for word in letters)]
    return any(re.fullmatch(pattern(one), f":{header}") for one in likely)


def sent_headers(driver):
    _, entry = exercised(driver)
    exchanges = [exchange for call in entry["calls"] for exchange in call["exchanges"]]
    lines = [text for _, kind, text in exchanges if kind == ">"]
    if driver == "rs-smb":
        lines += lines_with_rf_on(driver)
    commands = [command for line in lines for command in line.split(";")]
    return {command.split()[0].strip(":?").upper() for command in commands}


def lines_with_rf_on(driver):
    """What an exercise leaves out."""
    heard = []
    with Simulator(WorldSpec(), Wiring({"generator": driver})) as simulator:
        address = simulator.addresses["generator"]
        generator = DRIVERS[driver](address, listener=lambda *exchange: heard.append(exchange))
        generator.prepare()
        generator.tune(1e8, -20)
        generator.rf_on()
        generator.close()
    return [text for direction, text in heard if direction == ">"]


@pytest.mark.parametrize(
    ("driver", "package", "fewest_listed", "fewest_sent"),
    [("rs-fsv", "RsFsw", 1500, 20), ("rs-smb", "RsSmbv", 9000, 12)],
)
def test_every_header_is_the_makers(driver, package, fewest_listed, fewest_sent):
    listed, sent = listed_headers(package), sent_headers(driver)
    assert len(listed) >= fewest_listed and len(sent) >= fewest_sent
    unknown = {one for one in sent if not (_UNLISTED.fullmatch(one) or is_listed(one, listed))}
    assert not unknown


@pytest.mark.parametrize(
    ("header", "known"),
    [
        ("BAND:TYPE", True),
        ("SENSE:BWID:RES:TYPE", True),
        ("SOUR1:AM2:STAT", True),
        ("BAND:TYP", False),
        ("BAND:RESOL:TYPE", False),
        ("BAND", False),
        ("AM:STAT2", False),
    ],
)
def test_the_matching(header, known):
    listed = ["[SENSe]:BWIDth[:RESolution]:TYPE", "[SOURce<HW>]:AM<CH>:[STATe]"]
    assert is_listed(header, listed) == known
