"""The bench file's [cell] table, and the e0 and warnings that follow from it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from labtem import cell as physics
from labtem.analysis.coverage import Ranges
from labtem.analysis.curve import Curve
from labtem.analysis.field_factor import field_direction
from labtem.analysis.low_frequency import low_frequency_warnings
from labtem.analysis.uncertainty import Contribution
from labtem.config.fields import (
    Frequency,
    Length,
    Model,
    Offset,
    Tolerance,
    choice,
    quantity,
    table,
)
from labtem.config.full_wave import FullWave
from labtem.config.measured_e0 import Measured
from labtem.config.report import Calibrated
from labtem.config.solution import NamedSolution
from labtem.errors import InputError
from labtem.formats import quantities as q
from labtem.formats.calibrations import read_transitions, read_verification
from labtem.units import LIGHT_M_S, Array, from_db, hertz, where

# √Z/h is the field between wide plates. A real cell's mismatch and narrow septum move it this much.
_PLATE_ESTIMATE_DB = 2.0
_LISTED_PEAKS = 6


def _e0(value: Any) -> tuple[float, ...]:
    parts = tuple(
        q.parse_quantity(v, q.E0) for v in (value if isinstance(value, list) else [value])
    )
    field_direction(parts)
    return parts


class Geometry(Model):
    """For a GTEM cell, `given_at` is how far from the apex these dimensions were taken."""

    width: Length
    height: Length
    septum_width: Length
    septum_height: Length | None = None
    given_at: Length | None = None
    body_length: Length | None = None
    taper_length: Length | None = None  # both tapers together


class TestPoint(Model):
    x: Offset = 0.0
    y: Offset | None = None
    from_apex: Length | None = None


class Cell(Calibrated):
    kind: Annotated[str, choice("tem", "gtem", "open")]
    e0: Annotated[tuple[float, ...], BeforeValidator(_e0)] | None = None
    e0_uncertainty: Tolerance | None = None
    usable_band: tuple[Frequency, Frequency] | None = None
    impedance: Annotated[float, quantity(q.IMPEDANCE), Field(gt=0)] | None = None
    septum_height: Length | None = None
    geometry: Geometry | None = None
    test_point: TestPoint = TestPoint()
    full_wave: FullWave | None = None
    measured: Measured | None = None
    solution: NamedSolution | None = None
    verification: Annotated[Curve, table(read_verification)] | None = None
    transitions: Annotated[Curve, table(read_transitions)] | None = None
    _measured_e0: Curve | float | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _complete(self, info: ValidationInfo) -> Self:
        if self.kind == "open" and self.geometry:
            raise ValueError(
                "[cell.geometry] is for a cell with side walls; give an open cell's septum_height"
            )
        if self.usable_band and self.usable_band[0] >= self.usable_band[1]:
            raise ValueError("usable_band must go from low to high")
        if self.test_point.from_apex and not (self.geometry and self.geometry.given_at):
            raise ValueError("test_point.from_apex needs geometry.given_at")
        if self.transitions and not self.has_two_ports:
            raise ValueError("only a two-port cell has transitions to correct")
        if self.section:
            self.section.point(self.point)
        if self.measured:
            self._measured_e0 = self.measured.read(
                info, self.point[1], self.height_under_septum_m, lambda: self.impedance_ohm
            )
        if self.solution:
            self._check_solution(self.solution)
        return self

    def _check_solution(self, solution: NamedSolution) -> None:
        if not (self.section and (given := self.geometry)):
            raise ValueError("[cell.solution] needs the [cell.geometry] that it was solved for")
        keys = self.full_wave or FullWave()
        solution.require_cell(
            self.kind, self.section, self.point, body_length=given.body_length,
            taper_length=given.taper_length, from_apex=self.test_point.from_apex or given.given_at,
            length=keys.length, resistor_length=keys.resistor_length,
            absorber=sum(layer.thickness for layer in keys.absorber) or None,
        )  # fmt: skip
        if self.transitions and solution.use != "band":
            raise ValueError(
                "the solved fields have the transitions' reflections in them, which would be "
                'corrected twice; leave out transitions, or set solution.use = "band"'
            )

    @property
    def has_two_ports(self) -> bool:
        return self.kind != "gtem"

    @property
    def kind_name(self) -> str:
        return "Open TEM" if self.kind == "open" else self.kind.upper()

    @cached_property
    def section(self) -> "physics.CrossSection | None":
        """The cross-section at the test point."""
        if not (given := self.geometry):
            return None
        septum = given.septum_height or given.height / 2
        section = physics.CrossSection(given.width, given.height, given.septum_width, septum)
        apex = self.test_point.from_apex
        if apex and given.given_at:
            section = section.scaled(apex / given.given_at)
        if self.septum_height and not given.septum_height:
            with suppress(InputError):  # the review tells of a height that cannot be
                stated = replace(section, septum_height_m=self.septum_height)
                stated.point((self.test_point.x, self.test_point.y or 0))
                return stated
        return section

    @property
    def height_under_septum_m(self) -> float | None:
        return self.section.septum_height_m if self.section else self.septum_height

    @property
    def gap_m(self) -> float | None:
        """From the septum to the wall, on the test point's side."""
        if not self.section:
            return self.septum_height
        bottom_m, top_m = self.section.chamber_m(self.point[1])
        return top_m - bottom_m

    @property
    def point(self) -> tuple[float, float]:
        x, y = self.test_point.x, self.test_point.y
        return x, (self.height_under_septum_m or 0) / 2 if y is None else y

    @cached_property
    def field(self) -> "physics.TemField | None":
        return physics.TemField(self.section) if self.section else None

    @property
    def impedance_ohm(self) -> float:
        return self.impedance or (self.field.impedance_ohm if self.field else 50.0)

    @property
    def has_e0(self) -> bool:
        """A test that judges the voltage at the port needs none."""
        return bool(self.e0 or self.geometry or self.measured or self.septum_height)

    def require_e0(self) -> None:
        if not self.has_e0:
            raise InputError(
                "in the bench file's [cell], give e0, or septum_height, [cell.geometry] or "
                "[cell.measured] to work it out from"
            )

    @cached_property
    def e0_vector(self) -> tuple[float, ...]:
        """The stated or computed e0. A measured one keeps this direction."""
        self.require_e0()
        if self.e0_is_estimated and self.septum_height:
            return (math.sqrt(self.impedance_ohm) / self.septum_height,)
        if self.e0 or not self.field:
            return self.e0 or (1.0,)
        return tuple(self.field.e0(*self.point).round(9).tolist())

    @property
    def e0_is_estimated(self) -> bool:
        """Whether it rests on the septum's height alone."""
        return self.has_e0 and not (self.e0 or self.geometry or self.measured)

    @property
    def e0_uncertainty_db(self) -> float:
        """The half-width of a rectangular distribution; 0 where none is known."""
        if self.e0_uncertainty is not None:
            return self.e0_uncertainty
        return _PLATE_ESTIMATE_DB if self.e0_is_estimated else 0.0

    @property
    def e0_budget(self) -> list[Contribution]:
        """Its line, if it has one, in the budget of any field that rests on e0."""
        name = "e0, from the septum's height" if self.e0_is_estimated else "e0"
        return [Contribution(name, self.e0_uncertainty_db)] if self.e0_uncertainty_db else []

    @property
    def e0_direction(self) -> Array:
        return field_direction(self.e0_vector)[0]

    def e0_size(self, frequency_hz: Array) -> Array:
        if isinstance(measured := self._measured_e0, Curve):
            return measured.at(frequency_hz)[0]
        size = np.full(len(frequency_hz), measured or np.linalg.norm(self.e0_vector))
        if (solution := self._solved_e0) and (covered := solution.covers(frequency_hz)).any():
            size[covered] = solution.e0_size(frequency_hz[covered])
        return size

    @property
    def _solved_e0(self) -> NamedSolution | None:
        is_asked = self.solution and self.solution.use != "band"
        return self.solution if is_asked and not self.measured else None

    def e0_scale(self, frequency_hz: Array) -> Array:
        """What `e0_vector` must be multiplied by at each frequency."""
        return self.e0_size(frequency_hz) / np.linalg.norm(self.e0_vector)

    @property
    def typical_e0(self) -> float:
        """One size for all frequencies."""
        if isinstance(measured := self._measured_e0, Curve):
            return float(np.median(measured.values))
        return float(self.e0_size(np.ones(1))[0])

    @property
    def e0_source(self) -> str:
        if solution := self._solved_e0:
            return (
                f"computed by the full-wave model ({solution.file}), not measured; outside its "
                f"band {self.typical_e0_source}"
            )
        return self.typical_e0_source

    @property
    def typical_e0_source(self) -> str:
        """`typical_e0` is never taken from a solution."""
        if self.measured:
            return self.measured.source
        if not self.has_e0:
            return "not given"
        if self.e0_is_estimated:
            return f"estimated from the septum's height, ±{self.e0_uncertainty_db:g} dB"
        if self.e0 or not self.field:
            return "as stated"
        method = "conformal map" if self.field.method == "conformal" else "finite elements"
        return f"computed from the geometry by {method}"

    def transitions_at(self, frequency_hz: Array) -> "physics.Transitions | None":
        if not self.transitions:
            return None
        values = self.transitions.at(frequency_hz)
        return physics.Transitions(*(from_db(values[0::2]) * np.exp(1j * np.radians(values[1::2]))))

    @cached_property
    def cutoff_hz(self) -> dict[str, float]:
        return physics.cutoffs_hz(self.section) if self.section else {}

    @property
    def tem_band_top_hz(self) -> float:
        """A GTEM cell's absorber damps its modes, so its band has no top."""
        return min(self.cutoff_hz.values(), default=np.inf) if self.kind == "tem" else np.inf

    @property
    def usable_band_hz(self) -> tuple[float, float]:
        """An open cell that states none ends where its outer plates are half a wavelength apart."""
        if self.usable_band or self.kind != "open" or not self.has_e0:
            return self.usable_band or (0.0, np.inf)
        height_m = self.septum_height or math.sqrt(self.impedance_ohm) / self.typical_e0
        return 0.0, float(f"{LIGHT_M_S / (4 * height_m):.2g}")

    @property
    def usable_hz(self) -> Ranges:
        """The usable band, less the gaps that a solution finds in it."""
        return self.solution.usable_hz(self.usable_band) if self.solution else [self.usable_band_hz]

    def outside_band(self, frequency_hz: Array) -> Array:
        outside = np.ones(np.shape(frequency_hz), bool)
        for low_hz, high_hz in self.usable_hz:
            outside &= (frequency_hz < low_hz * (1 - 1e-6)) | (frequency_hz > high_hz * (1 + 1e-6))
        return outside

    @property
    def band_in_words(self) -> str:
        if self.solution:
            bands = ", ".join(f"{hertz(a, 4)} to {hertz(b, 4)}" for a, b in self.usable_hz)
            more = "" if self.usable_band else "; cell.usable_band can add what was not solved"
            return f"{bands or 'none'} by {self.solution.file}{more}"
        low_hz, high_hz = self.usable_band_hz
        if self.usable_band:
            return f"{hertz(low_hz)} to {hertz(high_hz)}"
        return f"up to {hertz(high_hz)} by its height, unless cell.usable_band says more"

    @property
    def solution_in_words(self) -> str:
        """What the bench takes from its solution, if it names one."""
        if not (solution := self.solution):
            return ""
        peaks = [f"{name} {hertz(hz, 4)}" for name, hz in solution.solved.resonance_hz.items()]
        more = f", and {len(peaks) - _LISTED_PEAKS} more" * (len(peaks) > _LISTED_PEAKS)
        said = f"Usable band: {self.band_in_words}."
        if peaks:
            said += f" Resonances: {', '.join(peaks[:_LISTED_PEAKS])}{more}."
        return said

    @cached_property
    def resonance_hz(self) -> dict[str, float]:
        given, found = self.geometry, {}
        if self.kind == "tem" and given and given.body_length:
            lengths_m = given.body_length, given.taper_length or 0
            found = physics.resonances_hz(self.cutoff_hz, *lengths_m)
        return self.solution.resonance_hz(found) if self.solution else found

    def near_resonances(self, frequency_hz: Array) -> dict[str, Array]:
        """By the mode's name, a mask of the frequencies."""
        from labtem.cell.modes import RESONANCE_MARGIN

        return {
            name: abs(frequency_hz / resonance - 1) <= RESONANCE_MARGIN
            for name, resonance in self.resonance_hz.items()
        }

    @property
    def e0_table(self) -> Curve | None:
        return self._measured_e0 if isinstance(self._measured_e0, Curve) else None

    def band_warnings(self, frequency_hz: Array, shown_hz: Array) -> list[str]:
        unsolved = self.solution.warnings(frequency_hz, shown_hz) if self.solution else []
        if not (outside := self.outside_band(frequency_hz)).any():
            return unsolved
        return [
            *unsolved,
            f"Outside the cell's usable band ({self.band_in_words}): {where(shown_hz, outside)}.",
        ]

    def warnings(self, frequency_hz: Array, shown_hz: Array | None = None) -> list[str]:
        """A GTEM cell's absorber damps its modes, so only a two-port cell is flagged for them."""
        notes, shown_hz = [], frequency_hz if shown_hz is None else shown_hz
        if not (self.e0 or self.measured) and self.field and not self.field.converged:
            notes.append("The field solution did not converge, so the computed e0 is uncertain.")
        notes += self.band_warnings(frequency_hz, shown_hz)
        loop = self.e0_table if self.measured and self.measured.method == "loop" else None
        notes += low_frequency_warnings(frequency_hz, shown_hz, loop)
        if self.kind != "tem" or not self.section:
            return notes
        mode, cutoff = next(iter(self.cutoff_hz.items()))
        if (above := frequency_hz > cutoff).any():
            notes.append(
                f"Above the cell's first cutoff ({mode}, {hertz(round(cutoff, -5))}) the field "
                f"may not be TEM: {where(shown_hz, above)}."
            )
        near = self.near_resonances(frequency_hz)
        if names := [name for name, mask in near.items() if mask.any()]:
            mask = np.logical_or.reduce(list(near.values()))
            notes.append(
                f"Near a resonance of the cell ({', '.join(names)}) e0 does not hold: "
                f"{where(shown_hz, mask)}."
            )
        return notes
