"""Whether an instrument is the one that the bench file means."""

import re
from typing import Any

from labtem.config.bench import Instrument
from labtem.errors import BenchFault
from labtem_drivers import DriverError


def check_identity(identity: str, driver: Any, given: Instrument, described: str) -> None:
    pattern = re.escape(given.identity) if given.identity else driver.identity_pattern
    if not re.search(pattern, identity, re.IGNORECASE):
        raise DriverError(
            f"it says it is {identity[:80]!r}, which is not what driver {given.driver} is for; "
            "check the address, or set `identity` to a part of that text to accept it"
        )
    tells_serial = identity.count(",") > 1 or re.fullmatch(r"\w+/\w+/[\w.]+", identity)
    if given.serial and given.serial not in identity and tells_serial:
        raise BenchFault(f"{described} is {identity[:80]!r}, not serial number {given.serial}")
