"""Where a cell's resistance rivals its inductance, so that E/H is not η (TN 1319, appendix F)."""

from labtem.analysis.curve import Curve
from labtem.units import Array, hertz, where

H_HOLDS_FROM_HZ = 2e3


def low_frequency_warnings(frequency_hz: Array, shown_hz: Array, loop: Curve | None) -> list[str]:
    """`loop` is a table of e0 that was measured with a loop, and so through H."""
    fails = f"Below {hertz(H_HOLDS_FROM_HZ)}, H = E/η fails in a TEM cell"
    notes = []
    if (low := frequency_hz < H_HOLDS_FROM_HZ).any():
        notes.append(
            f"{fails}, so no magnetic field or moment follows from e0: {where(shown_hz, low)}."
        )
    if loop and (unsound := loop.frequency_hz < H_HOLDS_FROM_HZ).any():
        first_sound_hz = loop.frequency_hz[~unsound].min(initial=float("inf"))
        if (resting := frequency_hz < first_sound_hz).any():
            notes.append(
                f"{fails}, so the loop's rows there in {loop.name} give a wrong e0: "
                f"{where(shown_hz, resting)}."
            )
    return notes
