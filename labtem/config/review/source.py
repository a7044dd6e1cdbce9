"""Whether the EUT fits a waveguide or an antenna's beam, and whether the budget can hold."""

import math
from collections.abc import Iterator

import numpy as np

from labtem.config.review.findings import Finding, Weight
from labtem.config.review.keys import unused
from labtem.config.sequence import Sequence
from labtem.config.sources.base import Source
from labtem.config.sources.radiators import Radiator
from labtem.config.sources.waveguide import Waveguide
from labtem.config.transmit import Transmit
from labtem.units import Array, hertz, to_db

_NAME = "EUT size"
_USABLE_SHARE = 1 / 3
_MOST_SHARE = 0.5  # of the width, where the TE10 field is 3 dB down


def review_source(source: Source, transmit: Transmit | None) -> Iterator[Finding]:
    if not transmit:
        return
    why = f"[{source.noun}] has a budget of its own"
    idle = {f"uncertainty.{key}": why for key in ("impedance", "distance")}
    if transmit.level_by != "probe":
        idle["uncertainty.uniformity"] = why
    yield from unused(transmit, idle, "transmit.")
    ripple_db = -float(to_db(1 - transmit.max_reflection))
    if isinstance(source, Waveguide) and ripple_db > source.standing_waves:
        yield Finding(
            "standing waves",
            Weight.CAUTION,
            f"transmit.max_reflection lets a load make standing waves of {ripple_db:.1f} dB, but "
            f"waveguide.standing_waves counts {source.standing_waves:g} dB.",
        )


def review_room(source: Source, sequence: Sequence, rotations: Array) -> Iterator[Finding]:
    """`rotations` is (positions, 3, 3), from the EUT's frame to the source's."""
    if not (size_m := sequence.eut.size):
        return
    placed_m = (np.abs(rotations) @ size_m).max(axis=0).round(9)
    eut = "The EUT, up to {:.3g} m wide and {:.3g} m high as it is placed,".format(*placed_m)
    if isinstance(source, Waveguide):
        yield from _in_guide(source, placed_m, eut)
    elif isinstance(source, Radiator):
        yield from _in_beam(source, placed_m, eut, sequence.listed_hz)


def _in_guide(guide: Waveguide, placed_m: Array, eut: str) -> Iterator[Finding]:
    shares = placed_m / (guide.width, guide.height, guide.length)
    across = shares[:2].max()
    if shares.max() >= 1:
        text = f"{eut} does not fit in the waveguide; check eut.size."
        yield Finding(_NAME, Weight.CONTRADICTION, text)
    elif across > _MOST_SHARE:
        text = f"{eut} spans over half of the waveguide, so its field does not hold."
        yield Finding(_NAME, Weight.DOUBT, text)
    elif across > _USABLE_SHARE:
        text = f"{eut} spans over a third of the waveguide, so it changes the field."
        yield Finding(_NAME, Weight.CAUTION, text)


def _in_beam(source: Radiator, placed_m: Array, eut: str, frequency_hz: Array) -> Iterator[Finding]:
    seen_rad = 2 * np.arctan(placed_m[:2] / (2 * source.distance))
    for hz in frequency_hz.tolist():
        if not source.outside(hz) and (seen_rad > (beam := source.physics.beam_rad(hz))).any():
            yield Finding(
                _NAME,
                Weight.DOUBT,
                f"{eut} reaches outside the {source.noun}'s half-power beam, about "
                f"{math.degrees(beam[0]):.0f}° by {math.degrees(beam[1]):.0f}° at {hertz(hz)}; "
                "use a greater distance.",
            )
            return
