"""IEC 61000-4-20: at each point of a grid, level the field at each frequency and read a probe."""

from labtem.actions.levelling import StandardField
from labtem.actions.probe import ProbeReading
from labtem.actions.transmitter import Transmitter
from labtem.config.bench import Bench
from labtem.config.cell import Cell
from labtem.errors import InputError
from labtem.procedures.field_verification.sequence import Area, FieldVerificationSequence
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key


def plan(sequence: FieldVerificationSequence, bench: Bench, preflight: Preflight) -> list[Step]:
    sequence.probe_scale()  # refuses a table that does not cover the frequencies
    _check_room(sequence.area, bench.cell)
    fields = {}
    for frequency_hz in sequence.listed_hz.tolist():
        transmitter = Transmitter(bench, frequency_hz)
        target_dbm = transmitter.factor.power_for(sequence.field)
        field = StandardField(transmitter, target_dbm, ProbeReading.on(bench))
        fields[f"{frequency_hz:.12g}"] = field.checked(preflight)
    return [
        Step(Key("grid", number, tuning=tuning), field, Pose(), {"place": _instruction(*point)})
        for number, point in enumerate(sequence.grid_m, 1)
        for tuning, field in fields.items()
    ]


def _check_room(area: Area, cell: Cell) -> None:
    septum_m, point_m = cell.height_under_septum_m, cell.point[1]
    if not septum_m or point_m >= septum_m:
        return
    room_m = 2 * min(point_m, septum_m - point_m)
    if area.height >= room_m:
        raise InputError(
            f"the area is {area.height:g} m high, but there is {room_m:g} m about the test point"
        )


def _instruction(x_m: float, y_m: float) -> str:
    place = "at the test point"
    if x_m or y_m:
        across, up = "right" if x_m >= 0 else "left", "above" if y_m >= 0 else "below"
        place = (
            f"{abs(x_m) * 100:.1f} cm {across} of and {abs(y_m) * 100:.1f} cm {up} the test "
            "point, as seen from the port"
        )
    return f"Put the probe {place}, with its y axis upright."
