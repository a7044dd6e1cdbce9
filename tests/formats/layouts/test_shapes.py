"""Shapes of file that no sample has."""

import numpy as np
import pytest
from pytest import approx

from labtem.errors import InputError
from labtem.formats.calibrations import is_loss_table, read_correction
from labtem.formats.exports import Options, read_export
from labtem.formats.sheet import Sheet
from labtem.formats.text import File
from labtem.formats.touchstone import read_touchstone

HANDHELD = """File:,/bd0/A.CSV
Ref,106.00dBuV,Ref Offset,0.000000
Start Freq,30000000.000000,Stop Freq,32000000.000000
VBW,30000.000000,AUTO,RBW,100000.000000,MAN
PSD Mode,OFF
Marker,Marker Trace,Mode,X Axis,Amplitude
1,1,Normal,31 MHz,43.42dBuV
Trace Data:(Unit:dBm)
Frequency(Hz),Trace1(BLANK),Trace3(MAXH),
30000000.000000,-10.5,-60.5,
31000000.000000,-11.5,-40.25,
32000000.000000,-12.5,-70,
""".replace(",", "\0,").replace("\n", "\0\n")
ROWS = "30,-60.5\n31,-40.25\n32,-70\n"
HEADING = "Frequency (MHz),Level (dBm)\n"
SHAPES = {
    "Agilent handheld": HANDHELD,
    "R&S handheld": "Name;Sweep (T1);;\nMeas Mode;Spectrum;;\nMarker 1;31000000;Hz;\n\n"
    "Frequency [MHz];Maximum [dBm];Minimum [dBm];\n30;-60,5;-99;\n31;-40,25;-98;\n32;-70;-97;\n",
    "end marker": HEADING + ROWS + "END\n",
    "empty columns": ",,Frequency (MHz),,Level (dBm)\n,,30,,-60.5\n,,31,,-40.25\n,,32,,-70\n",
    "units in cells": "30 MHz,-60.5 dBm\n31 MHz,-40.25 dBm\n32 MHz,-70 dBm\n",
    "under the noise": "f MHz,A dBm,B dBm\n30,-200,-60.5\n31,-200,-40.25\n32,-200,-70\n",
    "zeros": "f MHz,A dBm,B dBm\n30,0,-60.5\n31,0,-40.25\n32,0,-70\n",
}


def read(text, **options):
    return read_export(Sheet(File("a.csv", text.encode())), Options(**options))


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape):
    trace = read(SHAPES[shape])
    assert trace.frequency_hz == approx([30e6, 31e6, 32e6])
    assert trace.level_dbm == approx([-60.5, -40.25, -70])
    assert all(other.holds_minima for other in trace.others.values())


def test_an_agilent_handheld_has_several_settings_a_line():
    (settings,) = read(HANDHELD, trace="3").settings
    assert (settings.rbw_hz, settings.vbw_hz, settings.trace_mode) == (1e5, 3e4, "max hold")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HANDHELD.rpartition("32000000.0")[0], "cut short"),
        (HANDHELD.replace("OFF", "ON"), "noise density"),
        ("Frequency (MHz),Level (dBm/Hz)\n" + ROWS, "noise density"),
        ("Frequency (MHz),Field (V/m)\n" + ROWS, "field strength"),
        ("30,-60,5\n31,-40,25\n32,-70\n", "comma in a number"),
        ("30;-60;5\n31;-40;25\n32;-70\n", "comma in a number"),
        (HEADING + "30,-60\n31,-40,25\n32\n", "line 3: more cells"),
        ("n/a,-60.5\n31,-40.25\n", "line 1"),
        ("30,5,-60\n31,5,-40\n", "comma in a number"),
        ("30,MHz,-60,5,dBm\n31,MHz,-40,25,dBm\n", "comma in a number"),
        (HEADING + "30,-60\nEND\n31,-20\n", "line 3"),
    ],
)
def test_flags_do_not_force_a_misread(text, message):
    with pytest.raises(InputError, match=message):
        read(text, frequency_unit=None if "\0" in text else "MHz", level_unit="dBm")


@pytest.mark.parametrize(
    "lines",
    [
        "Trace 1 Detector,Peak\nTrace 2 Detector,Sample",
        "# Trace A detector: peak, Trace B detector: sample",
        "Detector 2,Sample\nDetector 1,Peak",
        "Detector (Trace A),Peak\nDetector (Trace B),Sample",
        "Trace Detect,Peak,Sample",
        "Detector,,Peak,,Sample",
        "Trace Detector,Max Peak,,Trace Detector,Sample",
    ],
)
def test_each_trace_has_its_own_detector_however_it_is_written(lines):
    trace = read(f"{lines}\nf MHz,A dBm,B dBm\n30,-60,-50\n31,-61,-51\n")
    assert (trace.detector, trace.others[2].detector) == ("peak", "sample")


@pytest.mark.parametrize("line", ["Trace A,Min Hold", "# Mode: min hold", "Min Hold,On"])
def test_a_mode_is_known_by_its_value_where_the_key_is_vague(line):
    with pytest.raises(InputError, match="holds minima"):
        read(f"{line}\n{HEADING}{ROWS}")


def test_settings_between_traces_are_the_seconds_and_a_footer_is_the_lasts():
    rows = "x-Unit,MHz\ny-Unit,dBm\nValues,3\n" + ROWS
    text = f"Detector,Peak\nTrace 1:\n{rows}Detector,Sample\nTrace 2:\n{rows}"
    assert [read(text, trace=n).detector for n in "12"] == ["peak", "sample"]
    assert read(HEADING + ROWS + "# detector: sample\n").detector == "sample"


@pytest.mark.parametrize("form", ["Upper", "Lower"])
@pytest.mark.parametrize("ports", [2, 3])
def test_a_triangular_touchstone_file_is_mirrored(form, ports):
    right = np.array([[0.11, 0.21, 0.31], [0.21, 0.22, 0.32], [0.31, 0.32, 0.33]])[:ports, :ports]
    half = right[np.triu_indices(ports) if form == "Upper" else np.tril_indices(ports)]
    text = (
        f"[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] {ports}\n[Number of Frequencies] 1\n"
        f"[Matrix Format] {form}\n[Network Data]\n1e6 {' 0 '.join(map(str, half))} 0\n[End]\n"
    )
    assert read_touchstone(File("a.ts", text.encode()))[1][0] == approx(right)


def test_an_instruments_table_may_be_logarithmic_and_hold_a_gain():
    text = b"Type;RS_TransducerFactor;\nXAxisScaling;LOG\nYAxisUnit;LEVEL_DB\n1e6;-20\n1e8;-10\n"
    file = File("a.csv", text)
    assert read_correction(file).at(np.array([10**6.25]))[0] == approx([18.75], abs=0.003)
    assert not is_loss_table(file)


def test_an_anritsu_file_with_one_table_left_is_read():
    text = b"[Header]\nName,Cable\n\n[Rx]\nFrequency[MHz],Level[dB]\n30,0.33\n80,0.54\n"
    curve = read_correction(File("a.cbl", text))
    assert [*curve.frequency_hz, *curve.values[:, 0]] == approx([30e6, 80e6, -0.33, -0.54])


def trace_of(text):
    return read_export(Sheet(File("a.csv", text.encode())), Options())


LONG = {
    "tinySA": "".join(f"{mhz}000000,-90.110 -96.110\n" for mhz in range(30, 70)),
    "exponents": HEADING + "".join(f"{mhz},-9.01e+01\n" for mhz in range(30, 70)),
    "level first": "[Traces]\n[Trace]\nTrace 1,,dBm\nNumberPoints,40\nXStart,30000000,Hz\n"
    + "".join(f"-90.1,{mhz}000000\n" for mhz in range(30, 70)),
}


@pytest.mark.parametrize("shape", LONG)
def test_a_file_that_ends_inside_its_last_number_is_refused(shape):
    assert trace_of(LONG[shape][:-1]).frequency_hz[-1] == 69e6
    for lost in range(2, 8):
        with pytest.raises(InputError, match="cut short"):
            trace_of(LONG[shape][:-lost])


SIGLENT = "Machine Module,SSA\nY Axis Unit,{}\nTrace Name,Trace A\nTrace Data\n3e7,0.1\n4e7,0.01\n"


@pytest.mark.parametrize("rest", ["Trace Type,Max H", "Trace Type,Max Hold\nTrace Data\n"])
def test_a_file_that_ends_before_a_traces_rows_is_refused(rest):
    begun = SIGLENT.format("dBm") + "Trace Name,Trace B\n"
    assert len(trace_of(begun + "Trace Type,Blank").level_dbm) == 2
    with pytest.raises(InputError, match="cut short"):
        trace_of(begun + rest)


@pytest.mark.parametrize(("unit", "dbm"), [("Volts", -6.99), ("Watts", 20)])
def test_a_unit_may_be_spelt_out(unit, dbm):
    for text in (SIGLENT.format(unit), f"Frequency (MHz),Level ({unit})\n30,0.1\n"):
        assert trace_of(text).level_dbm[0] == approx(dbm, abs=0.01)


def test_a_writer_that_drops_zeros_may_end_on_a_short_number():
    rows = "".join(f"{mhz},-90.25\n" for mhz in range(30, 70))
    assert trace_of(f"{HEADING}{rows}70,-90.5").level_dbm[-1] == -90.5
    with pytest.raises(InputError, match="cut short"):
        trace_of(f"{HEADING}{rows.replace('.25', '.2597')}70,-9")
