"""The bench file's [cell.solution] table: a solved cell, and how far to rely on it."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, model_validator

from labtem.analysis.coverage import Ranges
from labtem.cell.full_wave.solution import Solution
from labtem.cell.full_wave.usable import MOST_ERROR_DB, clear_of
from labtem.cell.geometry import CrossSection
from labtem.config.fields import Model, choice
from labtem.formats.cell_solution import read_solution
from labtem.units import Array, hertz, where

_SAME_SIZE = 0.005
_SLACK = 1e-9


class NamedSolution(Model):
    """Each `use` takes in those before it."""

    file: str
    use: Annotated[str, choice("band", "e0", "fields")] = "band"
    _solved: Solution = PrivateAttr()

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        if "\0" in self.file or info.context is None:
            raise ValueError("file must be a file's name, in quotes")
        self._solved = read_solution(info.context.binary(self.file))
        return self

    @property
    def solved(self) -> Solution:
        return self._solved

    @property
    def band_hz(self) -> tuple[float, float]:
        low_hz, high_hz = self.solved.frequency_hz[[0, -1]].tolist()
        return low_hz, high_hz

    def covers(self, frequency_hz: Array) -> Array:
        low_hz, high_hz = self.band_hz
        return np.logical_and(
            frequency_hz >= low_hz * (1 - _SLACK), frequency_hz <= high_hz * (1 + _SLACK)
        )

    def e0_size(self, frequency_hz: Array) -> Array:
        """The field at the test point, along the ideal one. Within the solved band only."""
        ideal = np.array(self.solved.ideal_e0)
        size: Array = abs(self.solved.fields(frequency_hz)[0][:, :2] @ ideal)
        return size / np.linalg.norm(ideal)

    def port_rows(self, frequency_hz: Array) -> Array:
        """(frequencies, ports, 6) at the test point, in units of `e0_size`."""
        solved = self.solved
        rows = np.stack([solved.rows(frequency_hz, port=port) for port in solved.ports], axis=1)
        return rows / self.e0_size(frequency_hz)[:, None, None]

    def usable_hz(self, stated_hz: tuple[float, float] | None) -> Ranges:
        """A stated band can only narrow the solution's, but holds alone beyond the solved band."""
        if not stated_hz:
            return list(self.solved.usable_hz)
        (low_hz, high_hz), joined = self.band_hz, list[tuple[float, float]]()
        for start, stop in [(0.0, low_hz), *self.solved.usable_hz, (high_hz, math.inf)]:
            if joined and start <= joined[-1][1] * (1 + _SLACK):
                start = joined.pop()[0]
            joined.append((start, stop))
        cut = [(max(start, stated_hz[0]), min(stop, stated_hz[1])) for start, stop in joined]
        return [(start, stop) for start, stop in cut if start < stop]

    def resonance_hz(self, estimated_hz: dict[str, float]) -> dict[str, float]:
        """The solved ones, and the estimates of those outside the solved band."""
        beyond = {name: hz for name, hz in estimated_hz.items() if not self.covers(np.array(hz))}
        return dict(sorted((beyond | self.solved.resonance_hz).items(), key=lambda pair: pair[1]))

    def warnings(self, frequency_hz: Array, shown_hz: Array) -> list[str]:
        notes, solved, covered = [], self.solved, self.covers(frequency_hz)
        if not covered.all():
            notes.append(
                f"{self.file} was solved from {' to '.join(map(hertz, self.band_hz))}, and is not "
                f"used outside that: {where(shown_hz, ~covered)}."
            )
        error_db = np.interp(frequency_hz, solved.frequency_hz, solved.error_db)
        clear = clear_of(solved.resonance_hz.values(), frequency_hz)
        if (poor := covered & clear & (error_db > MOST_ERROR_DB)).any():
            notes.append(
                f"By its own estimate, {self.file} may be up to {error_db[poor].max():.1f} dB "
                f"wrong at {where(shown_hz, poor)}; solve it at a higher order."
            )
        return notes

    def require_cell(
        self, kind: str, section: CrossSection, point_m: tuple[float, float], **lengths_m: Any
    ) -> None:
        """`lengths_m` has the bench's keys, which are None where it does not give them."""
        solved = self.solved
        if solved.kind != kind:
            raise ValueError(f'{self.file} is of a "{solved.kind}" cell, but kind is "{kind}"')
        own_m = _sizes_m(solved.section, solved.test_point_m) | _lengths_m(solved)
        for name, given_m in (_sizes_m(section, point_m) | lengths_m).items():
            if given_m is None or name not in own_m:
                continue
            near_m = _SAME_SIZE * section.height_m * name.startswith("test_point")
            if not math.isclose(given_m, own_m[name], rel_tol=_SAME_SIZE, abs_tol=near_m):
                raise ValueError(
                    f"{self.file} is of another cell: its {name} is {own_m[name]:.4g} m, and the "
                    f"bench's {given_m:.4g} m; solve this one with `labtem cell --full-wave`"
                )


def _sizes_m(section: CrossSection, point_m: Any) -> dict[str, float]:
    return {
        "width at the test point": section.width_m,
        "height at the test point": section.height_m,
        "septum_width at the test point": section.septum_width_m,
        "septum_height at the test point": section.septum_height_m,
        "test_point.x": point_m[0],
        "test_point.y": point_m[1],
    }


def _lengths_m(solved: Solution) -> dict[str, float]:
    """From the solved shape. A station begins with z and half the width; ports are straight."""
    try:
        shape = solved.study["shape"]
        z_m, half_m = np.array(shape["stations"], float)[:, :2].T
        if solved.kind == "tem":
            taper_m = half_m[2] * (z_m[2] - z_m[1]) / (half_m[2] - half_m[1])  # to its apex
            return {"body_length": z_m[3] - z_m[2], "taper_length": 2 * taper_m}
        length_m = half_m[0] * (z_m[-2] - z_m[0]) / (half_m[0] - half_m[-2])
        end = shape.get("termination") or {"resistor_length_m": 0, "absorber": []}
        return {
            "from_apex": z_m[0] + length_m,
            "length": length_m,
            "resistor_length": float(end["resistor_length_m"]),
            "absorber": sum(float(layer["thickness_m"]) for layer in end["absorber"]),
        }
    except (AttributeError, KeyError, TypeError, ValueError, IndexError):
        return {}  # another program's file need not say
