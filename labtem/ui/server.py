"""Serves the page from a thread, and leaves the bench safe however that ends."""

import ipaddress
import logging
import secrets
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import BenchFault, InputError
from labtem.runner.signals import Signals
from labtem.ui.app import create_app
from labtem.ui.folder import WorkingFolder
from labtem.ui.station import BenchChoice, Station

_LONGEST_MESSAGE_BYTES = 1 << 16


def serve(
    folder: Path, announce: Callable[[str], None], *, host: str, port: int, bench: Path | None,
    simulate: bool, world: Path | None, time_scale: float | None,
) -> None:  # fmt: skip
    """Until a signal. Later ones cannot cut short the making safe."""
    choice = BenchChoice(bench, simulate, world, time_scale)
    with Signals() as signals, serving(folder, choice, host, port) as (url, station):
        with suppress(KeyboardInterrupt):
            announce(url)
            while True:
                time.sleep(1)
        signals.shield()
        was_busy = station.activity is not None
    if was_busy and station.last_error:
        raise BenchFault(station.last_error)


@contextmanager
def serving(
    folder: Path, choice: BenchChoice, host: str = "127.0.0.1", port: int = 0
) -> Iterator[tuple[str, Station]]:
    """Yields the page's address, and what stands behind it."""
    station = Station(WorkingFolder(folder), choice, _bench_of(choice))
    token = secrets.token_urlsafe(24)
    with _listening(host, port) as listener:
        hosts = _names(host, listener)
        config = uvicorn.Config(
            create_app(station, token, hosts), log_config=None, log_level="error", lifespan="off",
            access_log=False, proxy_headers=False, server_header=False, ws="websockets-sansio",
            ws_per_message_deflate=False, ws_max_size=_LONGEST_MESSAGE_BYTES,
            timeout_graceful_shutdown=1,
        )  # fmt: skip
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://{hosts[0]}/{token}/", station
        finally:
            station.close("labtem ui was closed")
            with _unlogged():
                server.should_exit = True
                thread.join()


@contextmanager
def _unlogged() -> Iterator[None]:
    """uvicorn would print a traceback for each request that the closing cuts short."""
    log = logging.getLogger("uvicorn.error")
    before, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = before


def _bench_of(choice: BenchChoice) -> Bench | None:
    if choice.bench and choice.simulate:
        raise InputError("give --bench or --simulate, not both")
    if not choice.simulate and (choice.world or choice.time_scale is not None):
        raise InputError("--world and --time-scale go only with --simulate")
    if not 0 <= (choice.time_scale or 0) <= 100:
        raise InputError(f"--time-scale must be from 0 to 100, not {choice.time_scale:g}")
    return Document.read(choice.bench).parse(Bench) if choice.bench else None


def _listening(host: str, port: int) -> socket.socket:
    with suppress(ValueError):
        host = "" if ipaddress.ip_address(host).is_unspecified else host
    if not host:
        raise InputError("--host must be the one name or address by which browsers will come")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _names(host: str, listener: socket.socket) -> list[str]:
    """The values of a Host header that mean this server. The first is printed."""
    address, port = listener.getsockname()[:2]
    names = [f"[{host}]" if ":" in host else host.lower()]
    if ipaddress.ip_address(address).is_loopback:
        names.append("localhost")
    return names if port == 80 else [f"{name}:{port}" for name in names]
