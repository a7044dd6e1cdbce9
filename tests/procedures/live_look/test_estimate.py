"""The field from one position, against closed forms and an independent model of the cell."""

import numpy as np
import pytest

from labtem.config.cell import Cell
from labtem.config.document import Document
from labtem.procedures.live_look.estimate import METHOD, estimate
from labtem.procedures.live_look.sequence import LookSequence
from support import LIGHT, port_waves, positions

E0 = 9.0


def estimated(frequency_hz, **keys):
    document = Document.of_options()
    sequence = document.parse(LookSequence, {"bands": [{"cispr": "c"}], **keys})
    cell = document.parse(Cell, {"kind": "gtem", "e0": E0})
    return estimate(np.array(frequency_hz), "a", sequence, cell)


def standard_dbuv_m(port_dbuv, frequency_hz, geometry):
    """IEC 61000-4-20 annex A, with three equal voltages."""
    eta, k = 120 * np.pi, 2 * np.pi * frequency_hz / LIGHT
    s_squared = 3 * 10 ** ((port_dbuv - 120) / 10)
    power_w = eta / (3 * np.pi) * k**2 * s_squared / (E0**2 * 50)
    return 20 * np.log10(geometry * np.sqrt(3 * eta * power_w / (4 * np.pi))) + 120


def best_geometry(frequency_hz, distance_m):
    k, heights = 2 * np.pi * frequency_hz / LIGHT, np.linspace(1, 4, 601)
    r1, r2 = np.hypot(distance_m, heights - 0.8), np.hypot(distance_m, heights + 0.8)
    one, two = np.exp(-1j * k * r1), np.exp(-1j * k * r2)
    vertical = distance_m**2 * abs(one / r1**3 + two / r2**3)
    return max(abs(one / r1 - two / r2).max(), vertical.max())


def test_each_band_is_estimated_at_its_limits_own_site():
    found = estimated([50e6, 100e6, 400e6, 500e6, 2e9, 2.5e9], limit={"name": "cispr32-b"})
    expected = [
        *(standard_dbuv_m(0, hz, best_geometry(hz, 10)) for hz in (50e6, 100e6, 400e6, 500e6)),
        *(standard_dbuv_m(0, hz, 1 / 3) for hz in (2e9, 2.5e9)),
    ]
    assert found.factor_db == pytest.approx(expected, abs=0.02)
    assert found.limit_dbuv_m == pytest.approx([30, 30, 37, 37, 50, 50])


def test_a_distance_moves_both_the_field_and_the_limit():
    found = estimated([50e6, 100e6], limit={"name": "cispr32-b"}, distance="3 m")
    assert found.factor_db[1] == pytest.approx(
        standard_dbuv_m(0, 100e6, best_geometry(100e6, 3)), abs=0.02
    )
    assert found.limit_dbuv_m == pytest.approx([40, 40])


def test_one_position_is_as_rough_as_its_note_says():
    moments = np.random.default_rng(1).normal(size=(20_000, 12)).view(complex)
    k = 2 * np.pi * 100e6 / LIGHT
    waves, _ = port_waves(positions("iec-3"), moments[:, :3], moments[:, 3:] / k, 100e6)
    power = abs(waves) ** 2
    low, high = np.percentile(10 * np.log10(power[:, 0] / power.mean(axis=1)), [2.5, 97.5])
    assert f"from {-low:.0f} dB below to {high:.0f} dB above" in METHOD
