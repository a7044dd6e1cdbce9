"""What all simulated instruments share: dispatch, the SCPI basics, and faults on the link."""

import re
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from labtem_sim.solved_cell import SolutionError
from labtem_sim.spec import Unit
from labtem_sim.transmit import Transmitter
from labtem_sim.world import World

# Text gets the twin's `reply_end`; bytes are sent as they are; None is silence.
Reply = str | bytes | None

_BOOLEANS = {"ON": True, "1": True, "OFF": False, "0": False}
_MULTIPLIERS = {"KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}
_ENDINGS = {"none": b"", "LF": b"\n", "CR": b"\r", "CRLF": b"\r\n", "NUL": b"\0"}
_PLAIN_UNIT = Unit()
_ERROR_QUEUE_LENGTH = 30


class DropLink(Exception):
    """Tells the server to close the connection."""


class PendingSweep(NamedTuple):
    """A sweep under way. `ends_at` is on the monotonic clock."""

    values: np.ndarray
    ends_at: float


def command(pattern: str) -> Callable[[Callable[..., Reply]], Callable[..., Reply]]:
    """Marks a method as the handler of a command; it gets the pattern's groups."""

    def mark(method: Callable[..., Reply]) -> Callable[..., Reply]:
        method.pattern = re.compile(pattern)  # type: ignore[attr-defined]
        return method

    return mark


class Twin:
    """A simulated instrument. A line goes to the `@command` that matches, or to `unknown`."""

    serial: ClassVar[bool] = False
    eight_bit: ClassVar[bool] = True  # a pseudo-terminal refuses 7 bits with parity
    line_end: bytes = b"\n"
    reply_end: bytes = b"\n"
    instant: ClassVar[bytes] = b""  # bytes that act at once, with no line end

    def __init__(self, world: World, transmitter: Transmitter, role: str) -> None:
        self.world, self.transmitter, self.role = world, transmitter, role
        methods = (getattr(type(self), name) for name in dir(type(self)))
        self._handlers = [method for method in methods if hasattr(method, "pattern")]
        self.listeners: set[Callable[[bytes], None]] = set()  # for what it sends unasked
        self._late_reply = b""
        self._deaf_until = 0.0  # on the monotonic clock
        if self.unit.command_end:
            self.line_end = _ENDINGS[self.unit.command_end]
        if self.unit.reply_end:
            self.reply_end = _ENDINGS[self.unit.reply_end]

    def opened(self) -> bytes:
        """What a new connection is sent. A late reply outlives a serial port, not a socket."""
        if not self.serial:
            self._late_reply = b""
        return b""

    @property
    def unit(self) -> Unit:
        """What the world file says of this very instrument."""
        return self.world.spec.instruments.get(self.role, _PLAIN_UNIT)

    def leave_dirty(self, random: np.random.Generator) -> None:
        """Take on a state that the last user might have left."""

    def unknown(self, line: str) -> Reply:
        raise NotImplementedError

    def dispatch(self, line: str) -> Reply:
        for handler in self._handlers:
            if match := handler.pattern.fullmatch(line):
                return handler(self, *match.groups())
        return self.unknown(line)

    def respond(self, line: str) -> bytes:
        """All that goes back over the link for one line, after any reply that was held up."""
        if (now := time.monotonic()) < self._deaf_until:
            return b""
        # Half the gap, since this thread may have been late for the command before.
        self._deaf_until = now + self.unit.command_gap_s / 2
        late, self._late_reply = self._late_reply, b""
        line = line.strip()
        try:
            reply = self.dispatch(line) if line else None
        except SolutionError as error:
            if str(error) != self.world.refusal:
                self.world.refusal = str(error)
                self.world.on_refusal(str(error))
            raise DropLink from None
        if isinstance(reply, str):
            return late + reply.encode("latin-1") + self.reply_end
        return late + (reply or b"")

    def deliver(self, data: bytes) -> bytes:
        """Count a reading and send it, as far as the link's faults allow."""
        world = self.world
        world.counts["reading"] += 1
        if world.strikes("dropped-link", "reading"):
            raise DropLink
        if world.strikes("late-reply", "reading"):
            self._late_reply = data
            return b""
        if world.counts["reading"] >= world.faults.get("dead-link", np.inf):
            return b""
        if world.strikes("garbage", "reading"):
            return bytes(world.random.integers(128, 256, 40, np.uint8)) + self.reply_end
        if world.strikes("cut-block", "reading"):
            return data[: len(data) // 2]
        return data

    def is_next(self, fault: str) -> bool:
        """Whether a fault strikes the reading that is being made."""
        return self.world.faults.get(fault) == self.world.counts["reading"] + 1


class Setting:
    """A value that `HEADER value` sets and `HEADER?` reads, kept as `state[name]`.

    The type of `default` says what `allowed` holds: nothing for a boolean, the words for a word,
    and the lowest and highest value for a number. A `kept` setting survives *RST. `left` has
    the values, besides the default, that the last user might have left.
    """

    def __init__(
        self, name: str, default: Any, *allowed: Any, kept: bool = False, left: tuple[Any, ...] = ()
    ) -> None:
        self.name, self.default, self.allowed = name, default, allowed
        self.kept, self.left = kept, left

    def parse(self, text: str) -> Any:
        """Raises ValueError for what the instrument would refuse."""
        if isinstance(self.default, bool):
            if text not in _BOOLEANS:
                raise ValueError(text)
            return _BOOLEANS[text]
        if isinstance(self.default, str):
            if text not in self.allowed:
                raise ValueError(text)
            return text
        match = re.fullmatch(r"(.*?) *([KMG]?HZ|DBM?|DEG|PCT|S)?", text)
        assert match
        digits, unit = match.groups()
        value = float(digits) * _MULTIPLIERS.get(unit, 1)
        lowest, highest = self.allowed
        if not lowest <= value <= highest:
            raise ValueError(text)
        return value


def _short_form(keyword: re.Match[str]) -> str:
    """SCPI's short form: four letters, or three if the fourth is a vowel."""
    word = keyword[0]
    if len(word) <= 4:
        return word
    return word[:3] if word[3] in "AEIOU" else word[:4]


@lru_cache(maxsize=4096)
def _normalised(text: str) -> str:
    """One SCPI command as the handlers see it. An argument in quotes keeps its case."""
    header, _, argument = text.strip().lstrip(":").partition(" ")
    header = re.sub("[A-Z]+", _short_form, header.upper()).removeprefix("SENS:")
    if "'" not in argument:
        argument = argument.upper()
    return f"{header} {argument.strip()}".strip()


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
            reply = super().dispatch(_normalised(part))
            if reply is not None:
                replies.append(reply)
        if len(replies) == 1:
            return replies[0]
        return ";".join(map(str, replies)) or None

    def unknown(self, line: str) -> Reply:
        """What no handler takes may still be one of the `settings`."""
        header, _, argument = line.partition(" ")
        setting = self.settings.get(header.removesuffix("?"))
        if setting is None:
            return self.fail(-113, "Undefined header")
        if header.endswith("?"):
            value = self.read_back(setting.name)
            return value if isinstance(value, str) else f"{value:.12g}"
        try:
            self.change(setting.name, setting.parse(argument))
        except ValueError:
            self.fail(-222, "Data out of range")
        return None

    def leave_dirty(self, random: np.random.Generator) -> None:
        for setting in self.settings.values():
            if setting.left:
                choices = (setting.default, *setting.left)
                self.change(setting.name, choices[random.integers(len(choices))])
        if random.random() < 0.5:
            self.fail(-113, "Undefined header")

    def read_back(self, name: str) -> Any:
        return self.state[name]

    def change(self, name: str, value: Any) -> None:
        self.state[name] = value

    def fail(self, code: int, text: str) -> Reply:
        """Queue an error, and answer nothing. In a full queue it replaces the newest."""
        self.errors = [*self.errors[: _ERROR_QUEUE_LENGTH - 1], f'{code},"{text}"']
        return None

    def settle(self) -> None:
        """Wait for whatever is under way."""

    def block(self, values: np.ndarray, dtype: str) -> bytes:
        """A definite-length block, in the byte order that is set."""
        little_endian = self.state.get("order", "SWAP") == "SWAP"
        byte_order = "<" if little_endian else ">"
        data = values.astype(byte_order + dtype).tobytes()
        size = str(len(data))
        return f"#{len(size)}{size}".encode() + data + _ENDINGS[self.unit.block_end]

    def spoilt(self) -> bool:
        """Whether this reading is one that the instrument itself complains of."""
        if spoilt := self.is_next("instrument-error"):
            self.fail(-300, "Device-specific error;LO unlocked")
        return spoilt

    @command(r"\*RST")
    def reset(self) -> Reply:
        before = self.state
        self.state = {
            setting.name: before.get(setting.name, setting.default)
            if setting.kept
            else setting.default
            for setting in self.settings.values()
        }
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
