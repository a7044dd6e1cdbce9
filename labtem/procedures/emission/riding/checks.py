"""The riding reference's checks.

A line that has no phase by its own nature falls back to levels, which spoils nothing. A fault of
the antenna or its link is a check that was not made.
"""

import numpy as np

from labtem.analysis.line_lock import LEAST_COHERENCE, LEAST_OVER_NOISE_DB, MOST_SPREAD_DB
from labtem.analysis.verdict import Check
from labtem.procedures.emission.riding.lines import Lines
from labtem.units import to_db, where

WHY_LEVELS = {
    "no line": f"no narrow line stands {LEAST_OVER_NOISE_DB:g} dB over the noise; it is missing, "
    "weak or spread",
    "two lines": "a second line lies within the RBW",
    "null": "the reference antenna hardly hears the line",
    "unlocked": f"the phase is not steady (coherence under {LEAST_COHERENCE}); suspect unlocked "
    "sources, a spread clock, pulses, or noise at either input of the VNA",
    "other level": "the scan's level is not that of the narrow line alone; it pulses, or has noise "
    "beside it",
}
_WITHHELD = "The phases there are not taken as common to all positions."


def fallbacks(lines: Lines) -> list[str]:
    """A sentence for each way in which lines have less than a common phase."""
    notes = [
        f"Only levels are used at {where(lines.frequency_hz, at)}: {why}."
        for name, why in WHY_LEVELS.items()
        if (at := lines.why_levels == name).any()
    ]
    if lines.paired.any():
        notes.append(
            f"Phases compare only within a mounting at {where(lines.frequency_hz, lines.paired)}. "
            "The moments there are fitted to pairs of readings; all else rests on levels."
        )
    if (at := lines.locked & ~lines.common & ~lines.paired).any():
        notes.append(
            f"Only levels are used at {where(lines.frequency_hz, at)}: the phases are not common "
            "to all positions, and pairs of readings do not fix the moments."
        )
    return notes


def riding_checks(lines: Lines) -> list[Check]:
    """A check with no line to look at is left out, since no phase rests on it."""
    made = [_level(lines), _steadiness(lines)]
    if lines.rides:
        made += [_mounting(lines), _repeat(lines)]
    return [_phase_or_levels(lines), *(check for check in made if check)]


def _phase_or_levels(lines: Lines) -> Check:
    told = fallbacks(lines)
    if lines.common.any():
        told.insert(0, f"The phase is locked at {where(lines.frequency_hz, lines.common)}.")
    return Check.passed("phase or levels", " ".join(told))


def _level(lines: Lines) -> Check | None:
    name, null = "reference level", lines.why_levels == "null"
    if null.any():
        return Check.not_made(
            name,
            f"The reference antenna hears {where(lines.frequency_hz, null)} less than "
            f"{LEAST_OVER_NOISE_DB:g} dB over the noise, down to "
            f"{lines.over_noise_db[null].min():.0f} dB. Move or turn it out of the null, or check "
            "its link, and measure again. A line of brief pulses also reads so; do not list it.",
        )
    if not lines.locked.any():
        return None
    least_db = np.fmin.reduce(lines.over_noise_db[lines.locked])
    return Check.passed(name, f"The weakest reference is {least_db:.0f} dB over the noise.")


def _steadiness(lines: Lines) -> Check | None:
    name, most_db = "reference spread", np.fmax.reduce(lines.spread_db)
    if np.isnan(most_db):
        return None
    among = "between positions" if lines.rides else "within a mounting"
    said = f"The reference's level differs by up to {most_db:.1f} dB {among}"
    if most_db <= MOST_SPREAD_DB:
        return Check.passed(name, f"{said}.")
    return Check.not_made(
        name,
        f"{said} at {where(lines.frequency_hz, lines.spread_db > MOST_SPREAD_DB)}. The antenna "
        f"does not keep its place, or is far enough from the source to hear the walls. {_WITHHELD}",
    )


def _mounting(lines: Lines) -> Check | None:
    name, (common, paired), at = "reference mounting", lines.residuals, lines.by_mounting
    if at.any():
        return Check.not_made(
            name,
            f"Each mounting has a phase of its own at {where(lines.frequency_hz, at)}: the fit "
            f"residual falls from {common[at].max():.2f} to {paired[at].max():.3f} when that is "
            f"allowed for. Fix the antenna to the EUT itself, not to the turntable. {_WITHHELD}",
        )
    if (tested := ~np.isnan(common + paired)).any():
        return Check.passed(
            name,
            "A phase of its own for each mounting does not explain the readings better at "
            f"{where(lines.frequency_hz, tested)}.",
        )
    return None


def _repeat(lines: Lines) -> Check | None:
    name, compared = "reference repeat", ~np.isnan(lines.change)
    if not lines.locked.any():
        return None
    if not compared.any():
        return Check.not_made(
            name,
            "No locked line was read again at the end, so the reference may have drifted.",
        )
    change, position = lines.change[compared], lines.heard.position_to_repeat
    most = f"{abs(np.angle(change, deg=True)).max():.1f}° and {abs(to_db(change)).max():.1f} dB"
    if not lines.moved.any():
        return Check.passed(name, f"Position {position} came back within {most}.")
    return Check.not_made(
        name,
        f"The reference moved during the run at {where(lines.frequency_hz, lines.moved)}: "
        f"position {position} came back off by up to {most}. {_WITHHELD}",
    )
