"""Finding ambients in a scan with the EUT off."""

import numpy as np
import pytest

from labtem.analysis.ambients import Ambients

HZ = 30e6 + 60e3 * np.arange(8000)


def found(level_db):
    return Ambients(HZ, level_db, np.full(len(HZ), 120e3), np.full(len(HZ) - 1, True))


def noise(scatter_db=0.7):
    return np.random.default_rng(1).normal(-100, scatter_db, len(HZ))


def one_sample_of_noise():
    return -100 + 10 * np.log10(np.random.default_rng(1).exponential(size=len(HZ)))


@pytest.mark.parametrize(
    "level_db",
    [
        noise(),
        one_sample_of_noise(),
        noise() + 12 * (HZ > 350e6),
        noise() - 12 * (HZ > 350e6),
        noise() - 20 * np.log10(HZ / 30e6),
        np.where(HZ > 200e6, -300, noise()),
    ],
    ids=["peak", "sample", "step up", "step down", "slope", "cut short"],
)
def test_a_receivers_noise_has_no_lines(level_db):
    assert found(level_db).lines_hz == []


def test_narrow_wide_and_neighbouring_transmitters():
    level_db = noise()
    for middle_hz, half_width_hz in ((90e6, 0), (90.3e6, 0), (402e6, 12e6)):
        offset_hz = np.maximum(abs(HZ - middle_hz) - half_width_hz, 0)
        level_db = np.maximum(level_db, -60 - 3 * (offset_hz / 60e3) ** 2)
    ambients = found(level_db)
    assert ambients.lines_hz == pytest.approx([90e6, 90.3e6, 402e6], abs=60e3)
    assert ambients.present[level_db > -96].all() and ambients.present.sum() < 450
    on_top = level_db + 7 * (HZ == 399e6)
    assert HZ[ambients.present & ~ambients.explain(on_top)].tolist() == [399e6]
