"""How a waveguide, a horn or an antenna made the field, so that a reader can work it out again."""

import numpy as np

from labtem.config.sources.base import Source
from labtem.config.sources.radiators import Radiator
from labtem.config.sources.waveguide import Waveguide
from labtem.report.model import Section, columns
from labtem.units import Array

_MOST_ROWS = 24


def source_sections(source: Source | None, frequency_hz: Array, field_v_m: float) -> list[Section]:
    """None for a cell."""
    if not source:
        return []
    rows = np.linspace(0, len(frequency_hz) - 1, min(len(frequency_hz), _MOST_ROWS))
    shown_hz = frequency_hz[rows.round().astype(int)]
    e0 = source.e0(shown_hz)
    if isinstance(source, Waveguide):
        ohms = np.array([source.physics.wave_impedance_ohm(hz) for hz in shown_hz])
        formula = "E = √(2·Zw·P/ab) and H = E/Zw"
        own = [("Zw (Ω)", ohms, ".1f"), ("H at 1 W (A/m)", e0 / ohms, ".4f")]
    else:
        assert isinstance(source, Radiator)
        formula = "E = √(η·P·G/4π)/d, with the gain at that distance"
        own = [("Gain (dBi)", np.array([source.physics.gain_dbi(hz) for hz in shown_hz]), ".2f")]
    some = f" At {len(shown_hz)} of the frequencies." if len(shown_hz) < len(frequency_hz) else ""
    table = columns(
        ("Frequency", shown_hz, "Hz"),
        *own,
        ("E at 1 W (V/m)", e0, ".2f"),
        (f"Net power for {field_v_m:g} V/m (W)", (field_v_m / e0) ** 2, "#.3g"),
        caption=f"{formula}; {source.description}.{some}",
    )
    return [Section(f"The {source.noun}'s field", [table])]
