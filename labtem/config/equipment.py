"""The equipment that a result rests on, and its calibration dates."""

import datetime
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from labtem.config.bench import Bench
from labtem.config.paths import Correction, SignalPath
from labtem.config.report import Calibrated
from labtem.errors import InputError

_CERTIFIED = ("serial", "calibrated", "calibration_due")


@dataclass(frozen=True)
class Piece:
    """`role` is an instrument's, or "cell", "amplifier", "correction" or "other"."""

    role: str
    name: str = ""
    serial: str = ""
    calibrated: datetime.date | None = None
    calibration_due: datetime.date | None = None

    @classmethod
    def of(cls, role: str, given: Calibrated, unnamed: str = "") -> "Piece":
        return cls(role, given.name or unnamed, *(getattr(given, key) for key in _CERTIFIED))

    @property
    def label(self) -> str:
        return self.name if self.role in ("correction", "other") else self.role

    def is_called(self, name: str) -> bool:
        return name.strip().casefold() in (self.label.casefold(), self.name.casefold())


def applied_corrections(
    bench: Bench, paths: Iterable[SignalPath], roles: Collection[str]
) -> list[tuple[str, Correction]]:
    """Those of the paths, and of the power sensors among the roles; each with where it lies."""
    found = []
    for path in paths:
        receiver = "VNA" if path.receiver == "vna" else path.receiver
        found += [(f"Channel {path.channel} to the {receiver}", c) for c in path.corrections]
        found += [(f"Reference of channel {path.channel}", c) for c in path.reference]
    for arm, sensor in bench.sensors.items():
        if sensor.meter in roles:
            found += [(f"{arm.capitalize()} power", c) for c in sensor.corrections]
    if bench.transmit and "generator" in roles:
        found += [("Feed to the cell", c) for c in bench.transmit.feed]
    return found


def passive_pieces(
    bench: Bench, paths: Iterable[SignalPath], roles: Collection[str]
) -> list[Piece]:
    """What labtem does not speak to: the cell, the amplifier, and cables, pads and couplers."""
    pieces = [Piece.of("cell", bench.cell, f"{bench.cell.kind_name} cell")]
    if source := bench.source:
        pieces = [Piece.of(source.noun, source)]
    meters = {"voltmeter", *(sensor.meter for sensor in bench.sensors.values())}
    transmit = bench.transmit
    is_unmetered = transmit and not transmit.has_meters and "generator" in roles
    if transmit and (meters & set(roles) or (is_unmetered and transmit.has_amplifier)):
        listed_as_instrument = "amplifier" in roles and not transmit.amplifier
        if not listed_as_instrument:
            pieces.append(Piece.of("amplifier", transmit.amplifier or Calibrated()))
    corrections = applied_corrections(bench, paths, roles)
    pieces += [Piece.of("correction", one, one.value) for _, one in corrections]
    return list(dict.fromkeys(pieces))


def overdue(pieces: Iterable[Piece], day: datetime.date) -> list[str]:
    sentences = (
        f"The {piece.label}'s calibration was due on {piece.calibration_due}."
        for piece in pieces
        if piece.calibration_due and piece.calibration_due < day
    )
    return list(dict.fromkeys(sentences))


def completed(pieces: list[Piece], later: Iterable[Calibrated]) -> list[Piece]:
    """With their gaps filled from a details file, and with those that only it names."""
    for given in later:
        if not any(piece.is_called(given.name) for piece in pieces):
            pieces = [*pieces, Piece.of("other", given)]
        pieces = [_filled(p, given) if p.is_called(given.name) else p for p in pieces]
    return pieces


def _filled(piece: Piece, given: Calibrated) -> Piece:
    stated = {key: value for key in _CERTIFIED if (value := getattr(given, key))}
    for key, value in stated.items():
        if (held := getattr(piece, key)) and held != value:
            raise InputError(
                f"the details give {key} = {value} for '{given.name}', but the run holds {held}; "
                "details may only fill gaps, so take that key out"
            )
    return replace(piece, **stated)
