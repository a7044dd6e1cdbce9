"""The readings table: levels at the cell's port, one row a frequency, position and channel."""

from collections.abc import Iterator

import numpy as np

from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import STAGES, Readings, Stage, positions_in
from labtem.analysis.schemes import CHANNELS, Scheme
from labtem.errors import InputError
from labtem.formats.quantities import ANGLE, FREQUENCY, LEVEL, NUMBER
from labtem.formats.sheet import Sheet
from labtem.formats.table import FREQUENCY_COLUMN, Column, Table, read_table
from labtem.units import Array, hertz

_POSITION = Column(("position", "pos", "orientation"), NUMBER)
_COLUMNS = (
    FREQUENCY_COLUMN,
    _POSITION,
    Column(("level", "amplitude", "power"), LEVEL),
    Column(("channel",), required=False, choices=tuple(CHANNELS)),
    Column(("phase",), ANGLE, required=False, blanks=True),
    Column(("stage",), required=False, choices=STAGES),
    Column(("detector",), required=False, choices=DETECTORS[::-1]),
    Column(("rbw",), FREQUENCY, required=False, blanks=True),
    Column(("overload",), required=False, choices=("no", "yes")),
    Column(("attenuation_db",), NUMBER, required=False, blanks=True),
    Column(("spot",), required=False, choices=("no", "yes")),
)
HEADER = (
    "frequency_hz", "position", "channel", "level_dbm", "phase_deg",
    "stage", "detector", "rbw_hz", "overload", "attenuation_db", "spot", "dwell_s",
)  # fmt: skip


def is_readings_table(sheet: Sheet) -> bool:
    rows = (sheet.cells(index) for index in range(min(len(sheet.lines), 200)))
    return any(_POSITION.unit_in(cell) == "" for row in rows if len(row) > 2 for cell in row)


def read_readings(sheet: Sheet, scheme: Scheme) -> dict[str, Stage]:
    table = read_table(sheet, *_COLUMNS)
    frequency, position = table.values["frequency"], table.values["position"]
    for wrong, cause in (
        (frequency <= 0, "the frequency must be above zero"),
        (
            ~np.isin(position, np.arange(len(scheme)) + 1),
            f"{scheme.name} has positions 1 to {len(scheme)}; is --scheme right?",
        ),
    ):
        if wrong.any():
            raise table.body.error(int(wrong.argmax()), cause)
    stage, channel = _or(table, "stage", 0), _or(table, "channel", 0)
    final_detector = np.where(stage == STAGES.index("final"), _or(table, "detector", 0), 0)
    order = table.body.order(
        channel, position, final_detector, frequency, stage, what="frequency, position and channel"
    )
    if 0 not in stage:
        raise InputError(f"{sheet.file.name} has no rows of the stage 'scan'")
    stages = {}
    for code in np.unique(stage):
        name = STAGES[code]
        positions = positions_in(name, scheme)
        stages[name] = _stage(table, order[stage[order] == code], positions, np.unique(channel))
    return stages


def _or(table: Table, name: str, default: float) -> Array:
    return table.values.get(name, np.full(len(table.body), default))


def _places(table: Table, rows: Array, rows_each: int) -> tuple[Array, Array]:
    """The stage's frequencies, and each row's among them. Each detector's final is one apart."""
    listed_hz = table.values["frequency"][rows]
    first = np.append(True, np.diff(listed_hz) != 0)
    if len(rows) > first.sum() * rows_each:
        first[1:] |= np.diff(_or(table, "detector", 0)[rows]) != 0
    return listed_hz[first], np.cumsum(first) - 1


def _stage(table: Table, rows: Array, positions: int, channels: Array) -> Stage:
    frequency, place = _places(table, rows, positions * len(channels))
    names = tuple(list(CHANNELS)[code] for code in channels)
    position = table.values["position"][rows].astype(int) - 1
    if position.max() >= positions:
        raise table.body.error(rows[position.argmax()], "this stage has only position 1")
    shape = (len(frequency), positions, len(names))
    if len(rows) != np.prod(shape):
        short = int((np.bincount(place) < positions * len(names)).argmax())
        there = np.zeros(shape[1:], bool)
        channel = np.searchsorted(channels, _or(table, "channel", 0)[rows])
        there[position[place == short], channel[place == short]] = True
        gap, gap_channel = np.argwhere(~there)[0]
        raise table.body.error(
            rows[place == short][0],
            f"position {gap + 1} (channel {names[gap_channel]}) is missing at "
            f"{hertz(frequency[short])}",
        )

    def column(name: str, default: float) -> Array:
        return _or(table, name, default)[rows].reshape(shape)

    return Stage(
        Readings(frequency, column("level", 0), column("phase", np.nan), names),
        detector=len(DETECTORS) - 1 - column("detector", 0).max(axis=(1, 2)),
        rbw_hz=np.nan_to_num(column("rbw", 0)).max(axis=(1, 2)),
        overloaded=column("overload", 0).max(axis=(1, 2)) > 0,
        attenuation_db=np.nan_to_num(column("attenuation_db", 0)).max(axis=(1, 2)),
        spot=column("spot", 0).max(axis=(1, 2)) > 0,
    )


def readings_rows(stages: dict[str, Stage]) -> Iterator[tuple[object, ...]]:
    for name, stage in stages.items():
        readings = stage.readings
        known = readings.phase_known
        attenuation_db = np.broadcast_to(stage.attenuation_db, stage.rbw_hz.shape)
        spot = np.broadcast_to(stage.spot, stage.rbw_hz.shape)
        dwell_s = np.broadcast_to(stage.dwell_s, stage.rbw_hz.shape)
        for (f, p, c), level in np.ndenumerate(readings.level_dbm):
            phase = readings.phase_deg[f, p, c] if readings.phase_deg is not None else None
            yield (
                readings.frequency_hz[f], p + 1, readings.channels[c], level,
                phase if known[f, p, c] else None, name, DETECTORS[stage.detector[f]],
                stage.rbw_hz[f] or None, "yes" if stage.overloaded[f] else "no",
                attenuation_db[f], "yes" if spot[f] else "no", dwell_s[f] or None,
            )  # fmt: skip
