"""Whether a study is within reach, judged before any work is done."""

import numpy as np

from labtem.cell.full_wave.study import Study
from labtem.cell.modes import cutoffs_hz
from labtem.errors import InputError
from labtem.units import LIGHT_M_S, hertz

MOST_WAVELENGTHS = 8
MOST_CUTOFFS = 5
# Fitted to measured runs; tests/benchmarks/full_wave.py prints the estimate beside the truth.
_ELEMENTS_A_CUBE, _ELEMENTS_AT_THE_FEED = 6, 700
_UNKNOWNS_AN_ELEMENT = {2: 17, 3: 40, 4: 78}


def memory_bytes(elements: float, order: int) -> float:
    return 0.3e9 + 650 * (elements * _UNKNOWNS_AN_ELEMENT[order]) ** 1.27


def expected_elements(study: Study) -> float:
    at = study.shape.at(np.linspace(*study.shape.ends_z_m, 200))
    half_volume = np.mean(at.half_width * (at.roof - at.floor)) * study.shape.length_m
    halves = 2 if study.box and study.box.x_m else 1
    in_half = _ELEMENTS_AT_THE_FEED + _ELEMENTS_A_CUBE * half_volume / study.element_m**3
    return float(halves * in_half)


def check_memory(study: Study, elements: float, free_bytes: float) -> None:
    if (needed := memory_bytes(elements, study.order)) > free_bytes:
        lower = "the top frequency or the order" if study.order > 2 else "the top frequency"
        raise InputError(
            f"this cell would need about {needed / 1e9:.1f} GB of memory up to "
            f"{hertz(study.stop_hz, 3)}, and {free_bytes / 1e9:.1f} GB is free; lower {lower}"
        )


def check_size(study: Study, free_bytes: float) -> None:
    shape = study.shape
    top_hz = MOST_WAVELENGTHS * LIGHT_M_S / shape.length_m
    reason = f"it is {MOST_WAVELENGTHS} wavelengths long"
    if shape.far_end == "port_b":
        crowded_hz = MOST_CUTOFFS * min(cutoffs_hz(shape.section()).values())
        if crowded_hz < top_hz:
            top_hz, reason = crowded_hz, f"it is at {MOST_CUTOFFS} times its first cutoff"
    if study.stop_hz > 1.005 * top_hz:  # the figure in the message is rounded
        raise InputError(
            f"this cell is too large to solve at {hertz(study.stop_hz, 4)}; the limit is "
            f"{hertz(top_hz, 3)}, where {reason}"
        )
    check_memory(study, expected_elements(study), free_bytes)
