"""Pure cell physics: from geometry to impedance, e0 and modes. Metres and hertz throughout."""

from typing import TYPE_CHECKING

from labtem.lazy import on_demand

if TYPE_CHECKING:
    from labtem.cell.field import Loading, TemField, loading, septum_width_for, series_e0y
    from labtem.cell.geometry import Box, CrossSection
    from labtem.cell.measured import (
        e0_from_dipole,
        e0_from_linear_probe,
        e0_from_loop,
        e0_from_probe,
    )
    from labtem.cell.modes import cutoffs_hz, resonances_hz, windows_hz
    from labtem.cell.transitions import Transitions, find_transitions

__all__ = [
    "Box", "CrossSection", "Loading", "TemField", "Transitions", "cutoffs_hz", "e0_from_dipole",
    "e0_from_linear_probe", "e0_from_loop", "e0_from_probe", "find_transitions", "loading",
    "resonances_hz", "septum_width_for", "series_e0y", "windows_hz",
]  # fmt: skip

# The solvers need SciPy, whose import would slow every run that only states its e0.
__getattr__ = on_demand(__name__, __all__, "geometry", "measured", "transitions", "field", "modes")
