"""Tables that a bench or sequence names: corrections and calibrations."""

import re
from dataclasses import dataclass

import numpy as np

from labtem.analysis.curve import Curve
from labtem.errors import InputError
from labtem.formats import quantities as q
from labtem.formats.layouts.corrections import makers_correction
from labtem.formats.sheet import Sheet
from labtem.formats.table import FREQUENCY_COLUMN, Column, Table, read_table, to_curve
from labtem.formats.text import File, squash
from labtem.formats.touchstone import is_touchstone, pick, read_touchstone
from labtem.units import Array, to_db

TRANSITION_COLUMNS = tuple(
    f"{what}_{port}_{part}"
    for what in ("reflection", "transmission")
    for port in "ab"
    for part in ("db", "deg")
)
_LOSSES = ("loss", "attenuation", "insertion loss", "coupling")
_LOOSER_LOSSES = ("loss", "cable loss", "path loss", "total loss", "cable attenuation", "atten")
_LOOSER_GAINS = ("gain", "s21", "preamp gain", "amplifier gain", "path gain")


def read_correction(file: File, parameter: str | None = None, stored: bool = False) -> Curve:
    """Gain in dB and unwrapped phase in degrees, from Touchstone or a table.

    A `stored` run must open with the file that it was made with, though that is now refused.
    """
    if is_touchstone(file):
        frequency, s = read_touchstone(file, may_be_cut=stored)
        if s.shape[1] == 1 and not (parameter or stored):
            raise InputError(
                f"{file.name} has one port, so it holds a reflection, which is no path's gain; "
                'give a two-port file. If its one column is a transmission, say parameter = "S11"'
            )
        ratio = pick(file, s, parameter)
        phase = np.degrees(np.unwrap(np.angle(ratio)))
        return Curve(file.name, frequency, np.column_stack([to_db(ratio), phase]))
    sheet = Sheet(file)
    try:
        if curve := makers_correction(sheet):
            return curve
    except InputError:
        if not stored:
            raise
    table = _correction_table(sheet)
    values = table.values
    if ("loss" in values) == ("gain" in values):
        raise InputError(f"{file.name} needs one column of the two: loss_db or gain_db")
    if "loss" in values and np.median(values["loss"]) < 0:
        raise table.body.error(
            int(values["loss"].argmin()),
            "a loss is positive; for S21 in dB, name the column gain_db",
        )
    gain = values["gain"] if "gain" in values else -values["loss"]
    curve = to_curve(table, gain, values.get("phase", np.zeros_like(gain)))
    curve.values[:, 1] = np.unwrap(curve.values[:, 1], period=360)
    return curve


def is_loss_table(file: File) -> bool:
    """Whether it names its values a loss. An instrument's own table may as well hold a gain."""
    if is_touchstone(file) or makers_correction(sheet := Sheet(file)):
        return False
    return "loss" in _correction_table(sheet).values


def _correction_table(sheet: Sheet) -> Table:
    """The looser names count only where no column has a plain one."""
    phase = Column(("phase",), q.ANGLE, required=False)
    for losses, gains in ((_LOSSES, ("gain",)), (_LOOSER_LOSSES, _LOOSER_GAINS)):
        loss, gain = (Column(names, q.DECIBEL, required=False) for names in (losses, gains))
        table = read_table(sheet, FREQUENCY_COLUMN, loss, gain, phase)
        if table.values.keys() & {"loss", "gain"}:
            return table
    headings = (squash(cell) for _, cells in sheet.head for cell in cells)
    if any(re.match("returnloss|s11|s22|v?swr|reflection", heading) for heading in headings):
        raise InputError(
            f"{sheet.file.name} holds a reflection, which is no path's gain; it needs a column "
            "loss_db or gain_db"
        )
    return table


def read_curve(file: File, *columns: Column) -> Curve:
    """The given columns over frequency; angles are unwrapped so that they interpolate."""
    table = read_table(file, FREQUENCY_COLUMN, *columns)
    curve = to_curve(table, *(table.values[column.names[0]] for column in columns))
    for index, column in enumerate(columns):
        if column.kind is q.ANGLE:
            curve.values[:, index] = np.unwrap(curve.values[:, index], period=360)
    return curve


def read_verification(file: File) -> Curve:
    """A field verification's e0, and its deviation and secondary field in dB."""
    in_db = (Column((name,), q.DECIBEL) for name in ("deviation", "secondary"))
    curve = read_curve(file, Column(("e0",), q.E0), *in_db)
    if (curve.values[:, 0] <= 0).any() or (curve.values[:, 1] < 0).any():
        raise InputError(f"{file.name}: e0 must be above zero, and no deviation under it")
    return curve


def read_transitions(file: File) -> Curve:
    kinds = (q.DECIBEL, q.ANGLE) * 4
    return read_curve(file, *map(Column, ((name,) for name in TRANSITION_COLUMNS), kinds))


def read_probe_factors(file: File) -> Curve:
    """The dB to add to each axis of a field probe."""
    return read_curve(file, *(Column((f"factor_{axis}",), q.DECIBEL) for axis in "xyz"))


def read_forward_power(file: File) -> Curve:
    """The forward power in dBm for 1 V/m."""
    curve = read_curve(file, Column(("forward_power",), q.LEVEL), Column(("field",), q.FIELD))
    if (curve.values[:, 1] <= 0).any():
        raise InputError(f"{file.name}: every field must be above zero")
    return Curve(curve.name, curve.frequency_hz, curve.values[:, :1] - to_db(curve.values[:, 1:]))


@dataclass(frozen=True, eq=False)
class Certificate:
    """A reference radiator's certified lines: its total power, or its levels at the cell's port."""

    frequency_hz: Array
    position: Array
    level_dbm: Array
    is_power: bool


def read_certificate(file: File) -> Certificate:
    table = read_table(
        file,
        FREQUENCY_COLUMN,
        Column(("position",), q.NUMBER, required=False),
        Column(("level",), q.LEVEL, required=False),
        Column(("radiated_power",), q.LEVEL, required=False),
    )
    values = table.values
    if ("level" in values) == ("radiated_power" in values):
        raise InputError(
            f"{file.name} needs one column of the two: level_dbm or radiated_power_dbm"
        )
    level = values["level" if "level" in values else "radiated_power"]
    position = values.get("position", np.ones(len(level)))
    table.body.order(position, values["frequency"], what="frequency and position")
    return Certificate(values["frequency"], position, level, "radiated_power" in values)
