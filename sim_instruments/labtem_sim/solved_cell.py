"""A cell whose fields come from a solution file, as docs/solution-file.md describes it."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, ValidationError

_LIGHT_M_S = 299_792_458.0
_ETA_OHM = 376.730313
_MOST_UNPACKED_BYTES = 500_000_000
_AXES = ("frequency_hz", "x_m", "y_m", "z_m")
_BAND_SLACK = 1e-3  # a line at the band's edge may drift this share beyond it
_PLACE_SLACK_M = 1e-6


class SolutionError(Exception):
    """A solution cannot be read, or does not hold what was asked of it."""


class _Header(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)

    format: Literal["labtem-cell-solution"]
    version: Literal[1]
    ideal_e0: tuple[float, float]
    port_ohm: PositiveFloat
    port_distance_m: Annotated[tuple[float, ...], Field(min_length=1, max_length=2)]


@dataclass(frozen=True, eq=False)
class SolvedCell:
    """`e` and `h` are (ports, frequencies, x, y, z, 3), and `grid_m` is from the test point."""

    name: str
    ideal_e0: tuple[float, float]
    port_ohm: float
    port_distance_m: tuple[float, ...]
    frequency_hz: np.ndarray
    grid_m: tuple[np.ndarray, ...]
    e: np.ndarray
    h: np.ndarray
    s: np.ndarray

    @classmethod
    def read(cls, name: str, data: bytes) -> Self:
        try:
            header, arrays = _unpack(data)
            _check(header, arrays)
        except ValidationError as error:
            first = error.errors()[0]
            cause = f"its header's {'.'.join(map(str, first['loc'])) or 'form'}: {first['msg']}"
        except (zipfile.BadZipFile, zlib.error, EOFError):
            cause = "it is not a whole .npz file"
        except (ValueError, OSError, MemoryError, RuntimeError) as error:
            cause = str(error)
        else:
            frequency_hz, *axes = (arrays[axis].astype(float) for axis in _AXES)
            grid_m = tuple(axis - axis[len(axis) // 2] for axis in axes)
            return cls(
                name, header.ideal_e0, header.port_ohm, header.port_distance_m, frequency_hz,
                grid_m, arrays["e"], arrays["h"], arrays["s"],
            )  # fmt: skip
        raise SolutionError(f"{name} is not a cell's solution, or it is damaged ({cause})")

    @property
    def ports(self) -> int:
        return len(self.e)

    def fields(
        self, frequency_hz: np.ndarray, places_m: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """E and H for 1 W into each port, as (ports, frequencies, places, 3), without its delay."""
        below, share = self._steps(frequency_hz)
        weights = self._weights(places_m)
        needed, index = np.unique(np.concatenate([below, below + 1]), return_inverse=True)

        def between(field: np.ndarray) -> np.ndarray:
            there = weights @ field[:, needed].reshape(self.ports, len(needed), weights.shape[1], 3)
            low, high = np.split(there[:, index], 2, axis=1)
            return np.asarray(low + share[:, None, None] * (high - low))

        return between(self.e), between(self.h)

    def waves(
        self, frequency_hz: np.ndarray, places_m: np.ndarray, electric: np.ndarray,
        magnetic: np.ndarray,
    ) -> np.ndarray:  # fmt: skip
        """(ports, frequencies, places): what dipoles send to matched ports, by reciprocity.

        The moments are (frequencies, places, 3), in the cell's frame.
        """
        e, h = self.fields(frequency_hz, places_m)
        k = 2 * np.pi * frequency_hz[:, None, None] / _LIGHT_M_S
        reaction = np.sum(e * electric - 1j * k * _ETA_OHM * h * magnetic, axis=-1)
        return np.asarray(-reaction / 2 * self.delays(frequency_hz)[..., None])

    def delays(self, frequency_hz: np.ndarray) -> np.ndarray:
        """(ports, frequencies), between each port and the test plane."""
        return np.exp(-2j * np.pi * np.outer(self.port_distance_m, frequency_hz) / _LIGHT_M_S)

    def scattering(self, frequency_hz: np.ndarray) -> np.ndarray:
        """(frequencies, ports, ports). The delays turn fast, so they are left out in between."""

        def there_and_back(at_hz: np.ndarray) -> np.ndarray:
            delays = self.delays(at_hz).T
            return np.asarray(delays[:, :, None] * delays[:, None, :])

        below, share = self._steps(frequency_hz)
        low, high = (self.s[i] / there_and_back(self.frequency_hz[i]) for i in (below, below + 1))
        return np.asarray(
            (low + share[:, None, None] * (high - low)) * there_and_back(frequency_hz)
        )

    def _steps(self, wanted_hz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The solved frequency below each, and how far it is toward the next."""
        known_hz = self.frequency_hz
        held_hz = np.clip(wanted_hz, known_hz[0], known_hz[-1])
        if (outside := abs(wanted_hz - held_hz) > _BAND_SLACK * held_hz).any():
            raise SolutionError(
                f"{self.name} was solved from {known_hz[0] / 1e6:g} to {known_hz[-1] / 1e6:g} MHz, "
                f"which leaves out {wanted_hz[outside][0] / 1e6:g} MHz; solve a wider band, or "
                "keep within it"
            )
        below = np.searchsorted(known_hz[1:-1], held_hz)
        return below, (held_hz - known_hz[below]) / np.diff(known_hz)[below]

    def _weights(self, places_m: np.ndarray) -> np.ndarray:
        """(places, grid points)"""
        along = []
        for name, axis_m, at_m in zip("xyz", self.grid_m, places_m.T, strict=True):
            if (outside := abs(at_m - np.clip(at_m, axis_m[0], axis_m[-1])) > _PLACE_SLACK_M).any():
                raise SolutionError(
                    f"{self.name} holds the fields from {name} = {axis_m[0]:+.4g} to "
                    f"{axis_m[-1]:+.4g} m about the test point, but a source or the probe is at "
                    f"{at_m[outside][0]:+.4g} m; solve a larger volume, or keep within it"
                )
            along.append(_cubic_weights(axis_m, at_m))
        return np.asarray(np.einsum("pi,pj,pk->pijk", *along).reshape(len(places_m), -1))


def _cubic_weights(axis_m: np.ndarray, at_m: np.ndarray) -> np.ndarray:
    """(places, points of the axis): Lagrange's polynomial through the nearest four."""
    count = min(4, len(axis_m))
    first = np.clip(np.searchsorted(axis_m, at_m) - 2, 0, len(axis_m) - count)
    weights = np.zeros((len(at_m), len(axis_m)))
    for own in range(count):
        others_m = axis_m[first[:, None] + np.delete(np.arange(count), own)]
        shares = (at_m[:, None] - others_m) / (axis_m[first + own, None] - others_m)
        weights[np.arange(len(at_m)), first + own] = shares.prod(axis=1)
    return weights


def _unpack(data: bytes) -> tuple[_Header, dict[str, np.ndarray]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {_MOST_UNPACKED_BYTES / 1e6:g} MB")

        def array(name: str) -> np.ndarray:
            if f"{name}.npy" not in archive.namelist():
                raise ValueError(f"it has no {name}")
            with archive.open(f"{name}.npy") as member:
                return np.asarray(np.lib.format.read_array(member, allow_pickle=False))

        header = _Header.model_validate(json.loads(array("header").tobytes()))
        return header, {name: array(name) for name in (*_AXES, "e", "h", "s")}


def _check(header: _Header, arrays: dict[str, np.ndarray]) -> None:
    for name, array in arrays.items():
        if array.dtype.kind != ("f" if name in _AXES else "c") or not np.isfinite(array).all():
            raise ValueError(f"{name} does not hold the right kind of numbers")
    for name in _AXES:
        if arrays[name].ndim != 1 or len(arrays[name]) < 2 or (np.diff(arrays[name]) <= 0).any():
            raise ValueError(f"{name} does not rise")
    ports, (count, *grid) = len(header.port_distance_m), (len(arrays[name]) for name in _AXES)
    if not all(points % 2 for points in grid):
        raise ValueError("the grid has no middle point")
    for name in "ehs":
        shape = (count, ports, ports) if name == "s" else (ports, count, *grid, 3)
        if arrays[name].shape != shape:
            raise ValueError(f"{name} has the wrong size")
    if not any(header.ideal_e0):
        raise ValueError("its ideal_e0 is zero")
