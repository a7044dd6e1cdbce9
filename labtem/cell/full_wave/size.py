"""Whether a study is within reach, judged before any work is done."""

import numpy as np

from labtem.cell.full_wave.shape import CellShape
from labtem.cell.full_wave.study import Study
from labtem.cell.modes import cutoffs_hz
from labtem.errors import InputError
from labtem.units import LIGHT_M_S, hertz

MOST_WAVELENGTHS = 8
MOST_CUTOFFS = 5
# Fitted to measured runs; tests/benchmarks/full_wave.py prints the estimate beside the truth.
_UNKNOWNS_A_CUBE, _UNKNOWNS_AT_THE_EDGES = 190, 35_000  # at order 3
_AGAINST_ORDER_3 = {2: 0.4, 3: 1.0, 4: 2.0}


def memory_bytes(study: Study, unknowns: float) -> float:
    """The search for resonances holds a second system, and a box's study holds the empty cell's."""
    held = 1 + 0.5 * (study.shape.far_end == "port_b") + 0.4 * bool(study.box)
    return 0.3e9 + 670 * held * unknowns**1.27


def expected_unknowns(study: Study) -> float:
    """Narrow gaps and thin layers add more, which only the mesh will show."""
    at = study.shape.at(np.linspace(*study.shape.ends_z_m, 200))
    half_volume = np.mean(at.half_width * (at.roof - at.floor)) * study.shape.length_m
    halves = 2 if study.box and study.box.x_m else 1
    in_half = _UNKNOWNS_AT_THE_EDGES + _UNKNOWNS_A_CUBE * half_volume / study.element_m**3
    return float(halves * in_half * _AGAINST_ORDER_3[study.order])


def check_memory(study: Study, unknowns: float, free_bytes: float) -> None:
    if (needed := memory_bytes(study, unknowns)) > free_bytes:
        lower = "the top frequency or the order" if study.order > 2 else "the top frequency"
        raise InputError(
            f"this cell would need about {needed / 1e9:.1f} GB of memory up to "
            f"{hertz(study.stop_hz, 3)}, and {free_bytes / 1e9:.1f} GB is free; lower {lower}"
        )


def _limit(shape: CellShape) -> tuple[float, str]:
    """The highest frequency, and what sets it."""
    limits = [
        (
            MOST_WAVELENGTHS * LIGHT_M_S / shape.length_m,
            f"it is {MOST_WAVELENGTHS} wavelengths long",
        )
    ]
    if shape.far_end == "port_b":  # beyond, its resonances are too many to find and name
        reason = f"it is at {MOST_CUTOFFS} times its first cutoff"
        limits.append((MOST_CUTOFFS * _first_cutoff_hz(shape), reason))
    return min(limits)


def _first_cutoff_hz(shape: CellShape) -> float:
    return min(cutoffs_hz(shape.section()).values())


def default_band_hz(shape: CellShape) -> tuple[float, float]:
    """Up to three times the test plane's first cutoff, to four digits so that it repeats."""
    stop_hz = float(f"{min(3 * _first_cutoff_hz(shape), _limit(shape)[0]):.4g}")
    return stop_hz / 100, stop_hz


def check_size(study: Study, free_bytes: float) -> None:
    top_hz, reason = _limit(study.shape)
    if study.stop_hz > 1.005 * top_hz:  # the figure in the message is rounded
        raise InputError(
            f"this cell is too large to solve at {hertz(study.stop_hz, 4)}; the limit is "
            f"{hertz(top_hz, 3)}, where {reason}"
        )
    check_memory(study, expected_unknowns(study), free_bytes)
