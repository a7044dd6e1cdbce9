"""Keys that a file gives and that have no effect.

Each rule names keys that would be idle. Only those that the file really gives are told.
"""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from labtem.config.bench import Bench
from labtem.config.cell import Cell
from labtem.config.paths import Corrections
from labtem.config.review.findings import Finding, Weight
from labtem.config.sequence import Sequence

Reasons = dict[str, str]  # by a key such as "receiver.rbw": why it has no effect

_SOURCES = ("generator", "generator2", "vna")


def is_given(model: object, key: str) -> bool:
    """Whether the file has this dotted key. A default does not count."""
    for part in key.split("."):
        if not (isinstance(model, BaseModel) and part in model.model_fields_set):
            return False
        model = getattr(model, part)
    return True


def unused(model: BaseModel, reasons: Mapping[str, str], place: str = "") -> Iterator[Finding]:
    for key, why in reasons.items():
        if is_given(model, key):
            yield Finding(key, Weight.NOTE, f"{place}{key} has no effect: {why}.")


def review_sequence_keys(sequence: Sequence) -> Iterator[Finding]:
    for number, band in enumerate(sequence.bands, 1):
        reasons = {}
        if band.step or band.step_ratio:
            reasons["rbw"] = "a band with a step is a list of frequencies, and is not swept"
        if band.start and band.stop and (band.rbw or band.step or band.step_ratio):
            reasons["cispr"] = "the band's other keys say all that it would"
        yield from unused(band, reasons, f"bands[{number}].")
    if not len(sequence.listed_hz) and all(band.rbw or band.cispr for band in sequence.bands):
        why = "each band has an RBW of its own, or CISPR's"
        yield from unused(sequence, {"receiver.rbw": why} if sequence.bands else {})


def review_bench_keys(bench: Bench) -> Iterator[Finding]:
    yield from unused(bench.cell, _cell(bench.cell), "cell.")
    for role, instrument in bench.roles.items():
        reasons = {}
        if role not in _SOURCES:
            reasons["max_level"] = f"it limits a source's output, and does not protect the {role}"
        if instrument.address and not instrument.address.upper().startswith("ASRL"):
            reasons["baud_rate"] = "the address is not that of a serial port"
        yield from unused(instrument, reasons, f"instruments.{role}.")
    for name, axis in bench.motors.items():
        driver = bench.roles[axis.instrument].driver
        is_labs_own = ":" in driver or "." in driver
        if "grbl" not in driver and not is_labs_own:
            why = "only a GRBL controller loses its position"
            yield from unused(axis, {"homing": why}, f"axes.{name}.")
        axes = [other for other in bench.motors.values() if other.instrument == axis.instrument]
        if not all(other.homing for other in axes):
            why = "a controller is homed only if each of its axes has `homing`"
            yield from unused(axis, {"home_angle": why}, f"axes.{name}.")
    for number, path in enumerate(bench.paths, 1):
        # A delay on a path to the analyser describes the cable truly, and nothing rests on it.
        no_delay = "only the reflection's size is judged" if path.channel == "reflection" else ""
        for key in ("corrections", "reference"):
            place = f"paths[{number}].{key}"
            yield from _corrections(getattr(path, key), place, no_delay)
    if (transmit := bench.transmit) and transmit.level_by != "probe":
        idle = dict.fromkeys(("probe_factors", "probe_floor"), 'level_by is not "probe"')
        yield from unused(transmit, idle, "transmit.")
    for arm, sensor in bench.sensors.items():
        place = f"transmit.{arm}.corrections"
        yield from _corrections(sensor.corrections, place, "a power sensor reads no phase")


def _cell(cell: Cell) -> Reasons:
    reasons = {}
    if not cell.geometry:
        reasons["test_point.x"] = "there is no [cell.geometry] to work out e0 there from"
        if not (cell.measured and cell.measured.method == "linear-probe"):
            reasons["test_point.y"] = reasons["test_point.x"]
    if cell.kind == "gtem":
        why = "a GTEM cell has no resonances to predict"
        reasons |= {"geometry.body_length": why, "geometry.taper_length": why}
    elif cell.geometry and not cell.geometry.body_length:
        reasons["geometry.taper_length"] = "resonances also need body_length"
    if cell.measured and cell.e0 and len(cell.e0) == 1:
        reasons["e0"] = "[cell.measured] outranks it"
    if cell.measured and cell.solution and cell.solution.use == "e0":
        reasons["solution.use"] = "[cell.measured] outranks the solved e0"
    return reasons


def _corrections(corrections: Corrections, place: str, no_delay: str) -> Iterator[Finding]:
    for number, one in enumerate(corrections, 1):
        reasons = {"delay": no_delay} if no_delay else {}
        if not one.is_touchstone:
            reasons["parameter"] = "it picks from a Touchstone file"
        if not one.file:
            reasons["hold_ends"] = "there is no file whose ends could be held"
        yield from unused(one, reasons, f"{place}[{number}].")
