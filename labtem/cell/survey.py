"""What a VNA sweep says about a cell."""

import numpy as np

from labtem.units import LIGHT_M_S


def vswr(reflection: np.ndarray) -> np.ndarray:
    size = np.minimum(np.abs(reflection), 0.999)
    return (1 + size) / (1 - size)


def impedance_profile(frequency_hz: np.ndarray, s11: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distance in air from the calibration plane, and impedance, by a low-pass step transform.

    The frequencies must be f, 2f, 3f and so on. Multiple reflections are not peeled off, which
    is sound while the cell is near 50 Ω.
    """
    # The real part is even in frequency, so a parabola through the first two points gives DC.
    spectrum = np.append((4 * s11[0].real - s11[1].real) / 3, s11)
    window = np.kaiser(2 * len(spectrum) - 1, 6)[len(s11) :]
    count = 8 * len(spectrum)
    step = np.cumsum(np.fft.fftshift(np.fft.irfft(spectrum * window, count)))
    distance = (np.arange(count) - count // 2 + 0.5) * LIGHT_M_S / (2 * count * frequency_hz[0])
    step = np.clip(step, -0.999, 0.999)
    return distance, 50 * (1 + step) / (1 - step)


def find_resonances(frequency_hz: np.ndarray, s: np.ndarray, depth_db: float) -> np.ndarray:
    """Narrow dips in the power that comes out again, from (frequencies, ports, ports) S."""
    from scipy.signal import find_peaks

    leaving = np.abs(s[:, -1, 0]) ** 2 if s.shape[1] > 1 else 1 - np.abs(s[:, 0, 0]) ** 2
    loss_db = -10 * np.log10(np.maximum(leaving, 1e-12))
    peaks, shape = find_peaks(loss_db, prominence=depth_db, width=0)
    narrow = shape["widths"] * (frequency_hz[1] - frequency_hz[0]) < 0.05 * frequency_hz[peaks]
    return frequency_hz[peaks[narrow]]
