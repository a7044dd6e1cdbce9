"""Each maker's layout, written here from its description."""

import numpy as np
import pytest
from pytest import approx

from labtem.errors import InputError
from labtem.formats.exports import Options, Trace, read_export
from labtem.formats.grids import stack_traces
from labtem.formats.settings import Settings
from labtem.formats.sheet import Sheet
from labtem.formats.text import File

POINTS = [(30e6, -60.5), (31e6, -40.25), (32e6, -70.0)]


def rows(form, scale=1, offset=0):
    return "".join(form.format(f=f / scale, v=v + offset, low=v + offset - 9) for f, v in POINTS)


def rohde(trace, detector, offset):
    return f"TRACE {trace}:\nTrace Mode;CLR/WRITE;\nDetector;{detector};\nValues;3;\n" + rows(
        "{f:.6f};{v:.4f};\n", offset=offset
    )


ROHDE = (
    "Type;ESR-7;\nRBW;120000;Hz\nx-Unit;Hz;\ny-Unit;dBµV;\n"
    + rohde(1, "AVERAGE", 100) + rohde(2, "MAX PEAK", 106.9897) + "TRACE 3:\nTrace Mode;BLANK;\n"
)  # fmt: skip
LAYOUTS = {
    "R&S": ROHDE.encode("latin-1"),
    "R&S with decimal commas": ROHDE.replace(".", ",").replace("TRACE", "Trace"),
    "R&S auto peak": "Trace 1;;\nx-Unit;Hz;\ny-Unit;dBm;\nDetector;AUTOPEAK;\nValues;3;\n"
    + rows("{f:.0f};{low};{v}\n"),
    "Rigol": "Frequency,,Amplitude,\n" + rows("{f:.0f},Hz,{v},dBm\n"),
    "Keysight": "Trace\nSwept SA\nNumber of Points,3\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n"
    + rows("{f:.0f},{v}\n"),
    "tinySA in Hz": rows("{f:.0f}, {v} {low} \n"),
    "tinySA in MHz": rows("{f:.6f}, {v}  {low}\n", 1e6),
    "level first": "Level (dBm),Frequency (Hz)\n" + rows("{v},{f}\n"),
    "two columns": "Frequency (GHz),Level (dBuV)\n" + rows("{f},{v}\n", 1e9, 106.9897),
}


def read(data, **options):
    return read_export(
        Sheet(File("a.csv", data.encode() if isinstance(data, str) else data)), Options(**options)
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    trace = read(LAYOUTS[layout])
    assert np.column_stack([trace.frequency_hz, trace.level_dbm]) == approx(
        np.array(POINTS), abs=1e-3
    )


def test_the_peak_trace_is_taken_and_another_can_be():
    assert "Took 2, the peak trace" in read(ROHDE).notes[0]
    assert read(ROHDE, trace="1").detector == read(ROHDE, trace="Average").detector == "average"
    with pytest.raises(InputError, match="no trace '3'"):
        read(ROHDE, trace="3")


def test_unknown_units_are_asked_for():
    bare = rows("{f};{v}\n", 1e6)
    with pytest.raises(InputError, match="--frequency-unit"):
        read(bare)
    with pytest.raises(InputError, match="--level-unit"):
        read(bare, frequency_unit="mhz")
    assert read(bare, frequency_unit="mhz", level_unit="dbm").frequency_hz[0] == 30e6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYOUTS["Keysight"].rsplit("32", 1)[0], "3 points are announced, but 2"),
        (LAYOUTS["two columns"].replace("dBuV", "dBuV/m"), "no unit of level"),
        (LAYOUTS["two columns"].replace("0.03,", "n/a,"), "line 2: frequency"),
        (LAYOUTS["Rigol"].replace("-40.25", "nan"), "line 3"),
    ],
)
def test_a_damaged_or_unsuitable_export_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def traces(rbw_hz):
    settings = (Settings(rbw_hz=rbw_hz),)
    grids = np.arange(1e6, 2e6, 5e4), np.arange(1.01e6, 2e6, 4e4)
    return [
        Trace("a.csv", g, np.where(np.arange(len(g)) == 9, -40.0, -90), None, settings)
        for g in grids
    ]


def test_grids_that_differ_are_matched_only_where_no_peak_can_be_lost():
    stage, notes = stack_traces(traces(120e3), ("a",))
    assert stage.readings.level_dbm.max(axis=0).ravel().tolist() == [-40, -40]
    assert "grids differ" in notes[0]
    for rbw_hz in (0, 9e3):
        with pytest.raises(InputError, match="cannot be matched safely"):
            stack_traces(traces(rbw_hz), ("a",))
