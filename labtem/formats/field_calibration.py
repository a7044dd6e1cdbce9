"""field-calibration.csv: the generator's level for a field, and the bench that it holds for."""

import csv
import io
import math
from dataclasses import dataclass

import numpy as np

from labtem.analysis.curve import Curve
from labtem.errors import InputError, check_version
from labtem.formats.text import File
from labtem.units import Array

FILE_NAME = "field-calibration.csv"
VERSION = 1
NUMBERS = ("field_v_m", "generator_dbm", "drop_db", "uncertainty_db")
FACTS = ("levelled_by", "made", "bench", "set_up", "generator")


@dataclass(frozen=True, eq=False)
class FieldCalibration:
    """The curve has the columns of `NUMBERS`. `drop_db` is that of the saturation check."""

    curve: Curve
    levelled_by: str
    made: str
    bench: str
    set_up: str
    generator: str  # its identity

    def columns(self) -> dict[str, Array]:
        """Every row has all the facts, so that they survive sorting and trimming."""
        rows = len(self.curve.frequency_hz)
        return {
            "frequency_hz": self.curve.frequency_hz,
            **dict(zip(NUMBERS, self.curve.values.T, strict=True)),
            **{name: np.full(rows, getattr(self, name)) for name in FACTS},
            "version": np.full(rows, VERSION),
        }


def read_field_calibration(file: File) -> FieldCalibration:
    try:
        rows = list(csv.DictReader(io.StringIO(file.text(), newline=None)))
    except csv.Error as error:
        raise InputError(f"{file.name}: {error}") from None
    if rows and (version := rows[0].get("version") or "").isdecimal():
        check_version(file.name, int(version[:9]), VERSION)
    needed = ("frequency_hz", *NUMBERS, *FACTS, "version")
    if missing := [name for name in needed if not rows or name not in rows[0]]:
        raise InputError(
            f"{file.name} has no column {missing[0]}; name the {FILE_NAME} that a "
            "field-calibration run wrote"
        )
    numbers = np.array(sorted(_numbers(file, line, row) for line, row in enumerate(rows, 2)))
    facts = {tuple(row[name] for name in (*FACTS, "version")) for row in rows}
    if len(facts) > 1 or rows[0]["version"] != str(VERSION) or not np.diff(numbers[:, 0]).all():
        raise InputError(f"{file.name} is cut short, or mixes rows of several calibrations")
    # The writer puts a quote before a text that a spreadsheet would take for a formula.
    texts = (rows[0][name].removeprefix("'") for name in FACTS)
    return FieldCalibration(Curve(file.name, numbers[:, 0], numbers[:, 1:]), *texts)


def _numbers(file: File, line: int, row: dict[str, str]) -> list[float]:
    values = []
    for name in ("frequency_hz", *NUMBERS):
        try:
            value = float(row[name])
        except (TypeError, ValueError):
            value = math.nan
        lowest, highest = (-200, 100) if name == "generator_dbm" else (0, 1e12)
        if not lowest < value < highest:
            raise InputError(f"{file.name}, line {line}: {name} cannot be {row[name]!r}")
        values.append(value)
    return values
