"""The bench file's [cell.measured] table: e0 from the user's own readings."""

from collections.abc import Callable
from typing import Annotated

from pydantic import ValidationInfo

from labtem import cell as physics
from labtem.analysis.curve import Curve
from labtem.config.fields import Model, attached, choice
from labtem.formats import quantities as q
from labtem.formats.calibrations import read_curve
from labtem.formats.table import Column, read_table
from labtem.units import to_watts

_MEASURED_WITH = {
    "table": "a table of measured values",
    "probe": "a calibrated probe",
    "dipole": "a standard electric dipole",
    "loop": "a standard loop",
    "linear-probe": "an uncalibrated linear probe",
}


class Measured(Model):
    method: Annotated[str, choice(*_MEASURED_WITH)] = "table"
    file: str

    @property
    def source(self) -> str:
        return f"measured with {_MEASURED_WITH[self.method]} ({self.file})"

    def read(
        self,
        info: ValidationInfo,
        height_m: float,
        septum_height_m: float | None,
        impedance_ohm: Callable[[], float],
    ) -> Curve | float:
        """Only a linear probe needs the cell's facts, and its impedance may take a solver."""
        file = attached(info, self.file)
        if self.method == "linear-probe":
            if not septum_height_m:
                raise ValueError("a linear probe needs the cell's septum_height")
            rows = read_table(file, Column(("height",), q.LENGTH), Column(("reading",), q.NUMBER))
            heights_m, readings = rows.values["height"], rows.values["reading"]
            return physics.e0_from_linear_probe(
                heights_m, readings, height_m, septum_height_m, impedance_ohm()
            )
        dipole = (Column(("level",), q.LEVEL), Column(("moment",), q.NUMBER))
        columns = {
            "table": (Column(("e0",), q.E0),),
            "probe": (Column(("net_power", "power"), q.LEVEL), Column(("field",), q.FIELD)),
        }
        curve = read_curve(file, *columns.get(self.method, dipole))
        first, last = curve.values.T[[0, -1]]
        if (last <= 0).any():
            raise ValueError(f"{file.name}: every value of e0, field or moment must be above zero")
        e0 = {
            "table": lambda: first,
            "probe": lambda: physics.e0_from_probe(last, to_watts(first)),
            "dipole": lambda: physics.e0_from_dipole(to_watts(first), last),
            "loop": lambda: physics.e0_from_loop(to_watts(first), last, curve.frequency_hz),
        }[self.method]()
        return Curve(curve.name, curve.frequency_hz, e0[:, None])
