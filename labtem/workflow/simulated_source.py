"""The simulator's counterpart of a bench's waveguide, horn or antenna."""

import numpy as np

from labtem.config.bench import Bench
from labtem_sim.field_sources import Aerial, FieldSource, Guide, Horn


def simulated_source(bench: Bench) -> FieldSource | None:
    """It is given dimensions alone, but for an antenna, of which only the gain is known."""
    if guide := bench.waveguide:
        return Guide(guide.width, guide.height)
    if horn := bench.horn:
        return Horn(horn.width, horn.height, horn.h_plane_slant, horn.e_plane_slant)
    if not (antenna := bench.antenna):
        return None
    known_hz = np.hstack([curve.frequency_hz for curve in antenna.gain.by_distance_m.values()])
    listed_hz = np.unique(known_hz.clip(*antenna.physics.band_hz)).tolist()
    return Aerial(tuple(listed_hz), tuple(map(antenna.physics.gain_dbi, listed_hz)))
