"""Locks that keep two runs from sharing an instrument or a folder."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from labtem.errors import BenchFault, InputError
from labtem.store.run import LOCK_NAME


def instrument_lock(address: str) -> Path:
    """One lock file for all the ways to write an instrument's address, or an adapter's."""
    name = re.sub(r"^prlgx-(tcpip)\d*(::.+)::intfc$", r"\1\2::socket", address.lower())
    name = re.sub(r"^prlgx-(asrl)\d*::(.+)::intfc$", r"\1\2", name)
    name = re.sub(r"^(tcpip|gpib|usb)0::", r"\1::", name).removesuffix("::instr")
    name = name.replace("::localhost::", "::127.0.0.1::")
    host = re.match(r"tcpip\d*::([^:]+)", name)
    # One LAN instrument answers on several ports; on loopback, each port is another instrument.
    name = host[1] if host and not host[1].startswith("127.") else name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:20]
    # Not the user's own temporary folder, which a scheduled job would not share.
    return Path(os.environ.get("PUBLIC", "/tmp"), f".labtem-{digest}.lock")


@contextmanager
def holding(locks: dict[Path, str]) -> Iterator[None]:
    """Keep out every other labtem on this computer. A killed process holds nothing.

    `locks` maps each lock file to what it guards, for the message.
    """
    with ExitStack() as stack:
        for path, what in sorted(locks.items()):
            try:
                stack.enter_context(FileLock(path, 0, 0o666))
            except Timeout:
                raise BenchFault(
                    f"{what} is in use by another labtem; wait for it to end"
                ) from None
            except OSError as error:
                raise InputError(f"cannot write {path}, to lock {what}: {error.strerror}") from None
        yield


def run_lock(folder: Path) -> dict[Path, str]:
    return {folder / LOCK_NAME: f"the run {folder}"}
