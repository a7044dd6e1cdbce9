"""What all simulated instruments share: dispatch, the SCPI basics, and faults on the link."""

import re
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from labtem_sim.transmit import Transmitter
from labtem_sim.world import World

Reply = str | bytes | None


class DropLink(Exception):
    """Tells the server to close the connection."""


def command(pattern: str) -> Callable[[Callable[..., Reply]], Callable[..., Reply]]:
    """Marks a method as the handler of a command; it gets the pattern's groups."""

    def mark(method: Callable[..., Reply]) -> Callable[..., Reply]:
        method.pattern = re.compile(pattern)  # type: ignore[attr-defined]
        return method

    return mark


class Twin:
    serial: ClassVar[bool] = False
    eight_bit: ClassVar[bool] = True  # a pseudo-terminal refuses 7 bits with parity
    line_end: ClassVar[bytes] = b"\n"
    reply_end: ClassVar[bytes] = b"\n"
    instant: ClassVar[bytes] = b""  # bytes that act at once, with no line end

    def __init__(self, world: World, transmitter: Transmitter, role: str) -> None:
        self.world, self.transmitter, self.role = world, transmitter, role
        methods = (getattr(type(self), name) for name in dir(type(self)))
        self._handlers = [method for method in methods if hasattr(method, "pattern")]
        self._late = b""

    def opened(self) -> bytes:
        """What a new connection is sent. A late reply outlives a serial port, not a socket."""
        self._late = self._late if self.serial else b""
        return b""

    def unknown(self, line: str) -> Reply:
        raise NotImplementedError

    def dispatch(self, line: str) -> Reply:
        for handler in self._handlers:
            if match := handler.pattern.fullmatch(line):
                return handler(self, *match.groups())
        return self.unknown(line)

    def respond(self, line: str) -> bytes:
        late, self._late = self._late, b""
        reply = self.dispatch(line.strip()) if line.strip() else None
        return late + (
            reply.encode("latin-1") + self.reply_end if isinstance(reply, str) else reply or b""
        )

    def deliver(self, data: bytes) -> bytes:
        """Count a reading and send it, as far as the link's faults allow."""
        world = self.world
        world.counts["reading"] += 1
        if world.strikes("dropped-link", "reading"):
            raise DropLink
        if world.strikes("late-reply", "reading"):
            self._late = data
            return b""
        if world.counts["reading"] >= world.faults.get("dead-link", np.inf):
            return b""
        if world.strikes("garbage", "reading"):
            return bytes(world.random.integers(128, 256, 40, np.uint8)) + self.reply_end
        return data[: len(data) // 2] if world.strikes("cut-block", "reading") else data

    def is_next(self, fault: str) -> bool:
        """Whether a fault strikes the reading that is being made."""
        return self.world.faults.get(fault) == self.world.counts["reading"] + 1


class Setting:
    """A number within limits, one of some words, or a boolean, by its default."""

    def __init__(self, name: str, default: Any, *allowed: Any) -> None:
        self.name, self.default, self.allowed = name, default, allowed

    def parse(self, text: str) -> Any:
        if isinstance(self.default, bool):
            return {"ON": True, "1": True, "OFF": False, "0": False}[text]
        if isinstance(self.default, str):
            return {word: word for word in self.allowed}[text]
        match = re.fullmatch(r"(.*?) *([KMG]?HZ|DBM?|DEG|PCT|S)?", text)
        assert match
        value = float(match[1]) * {"KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}.get(match[2], 1)
        if not self.allowed[0] <= value <= self.allowed[1]:
            raise ValueError
        return value


def _short(keyword: re.Match[str]) -> str:
    """SCPI's short form: four letters, or three if the fourth is a vowel."""
    word = keyword[0]
    return word if len(word) <= 4 or word == "SPDT" else word[: 3 if word[3] in "AEIOU" else 4]


class ScpiTwin(Twin):
    """Handlers and `settings` see commands in capitals and short form, less a leading SENS."""

    identity: ClassVar[str]
    settings: ClassVar[dict[str, Setting]] = {}

    def __init__(self, world: World, transmitter: Transmitter, role: str) -> None:
        super().__init__(world, transmitter, role)
        self.errors: list[str] = []
        self.state: dict[str, Any] = {}
        self.reset()

    def dispatch(self, line: str) -> Reply:
        replies = []
        for part in line.split(";"):
            header, _, argument = part.strip().lstrip(":").partition(" ")
            header = re.sub("[A-Z]+", _short, header.upper()).removeprefix("SENS:")
            argument = argument.strip() if "'" in argument else argument.strip().upper()
            if (reply := super().dispatch(f"{header} {argument}".strip())) is not None:
                replies.append(reply)
        return replies[0] if len(replies) == 1 else ";".join(map(str, replies)) or None

    def unknown(self, line: str) -> Reply:
        header, _, argument = line.partition(" ")
        setting = self.settings.get(header.removesuffix("?"))
        if setting is None:
            return self.fail(-113, "Undefined header")
        if header.endswith("?"):
            value = self.read_back(setting.name)
            return value if isinstance(value, str) else f"{value:.12g}"
        try:
            self.change(setting.name, setting.parse(argument))
        except (KeyError, ValueError):
            self.fail(-222, "Data out of range")
        return None

    def read_back(self, name: str) -> Any:
        return self.state[name]

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value

    def fail(self, code: int, text: str) -> Reply:
        self.errors = [*self.errors[:29], f'{code},"{text}"']
        return None

    def settle(self) -> None:
        """Wait for whatever is under way."""

    def block(self, values: np.ndarray, dtype: str) -> bytes:
        data = values.astype(
            ("<" if self.state.get("order", "SWAP") == "SWAP" else ">") + dtype
        ).tobytes()
        return f"#{len(str(len(data)))}{len(data)}".encode() + data + b"\n"

    def spoilt(self) -> bool:
        """Whether this reading is one that the instrument itself complains of."""
        if spoilt := self.is_next("instrument-error"):
            self.fail(-300, "Device-specific error;LO unlocked")
        return spoilt

    @command(r"\*RST")
    def reset(self) -> Reply:
        self.state = {setting.name: setting.default for setting in self.settings.values()}
        return None

    @command(r"\*IDN\?")
    def identify(self) -> Reply:
        return self.identity.format(serial=f"SIMULATED-{self.role.upper()}")

    @command(r"\*CLS")
    def clear(self) -> Reply:
        self.errors = []
        return None

    @command(r"\*(OPC\?|WAI)")
    def complete(self, which: str) -> Reply:
        self.settle()
        return None if which == "WAI" else "1"

    @command(r"SYST:ERR(?::NEXT)?\?")
    def next_error(self) -> Reply:
        return self.errors.pop(0) if self.errors else '+0,"No error"'
