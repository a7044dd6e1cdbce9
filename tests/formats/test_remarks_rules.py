"""What a header says of overload, calibration and corrections."""

import pytest

from labtem.formats.exports import Options, read_export
from labtem.formats.remarks import Remarks
from labtem.formats.sheet import Sheet
from labtem.formats.text import File


def remarks(line, table="Frequency (MHz),Level (dBm)\n30,-90\n31,-91\n"):
    return read_export(Sheet(File("a.csv", f"{line}\n{table}".encode())), Options()).remarks


@pytest.mark.parametrize(
    "line",
    [
        "Overload,ON",
        "Status,IFOVL",
        "# OVERLOAD",
        "Overload,Off,On",
        "# RF overload: no, IF overload: yes",
        "ADC_OVERLOAD=1",
        "! ADC over range: yes",
    ],
)
def test_overload(line):
    assert remarks(line) == Remarks(overloaded=True)


def test_a_column_may_mark_an_overload():
    table = "Frequency (MHz),Level (dBm),Overload\n30,-90,no\n31,-91,{}\n"
    assert [remarks("", table.format(word)).overloaded for word in ("no", "yes")] == [False, True]


@pytest.mark.parametrize("line", ["Status,Meas Uncal", "Uncalibrated,true", "Calibrated,No"])
def test_uncalibrated(line):
    assert remarks(line) == Remarks(uncalibrated=True)


@pytest.mark.parametrize(
    "line",
    [
        "Overload,OFF\nOverload Status,0\n# no overload\nOverload Protection,On\nUncal,false",
        "Ref Level Offset,0\nLevel Offset,0.000000,dB\nExternal Gain,0\nTrace Math Offset,3",
        "Transducer,OFF\nPrimary Transducer,- - -\nTransducer,,,,\n! CORRECTION ",
        "RF Input,50 Ω\nRF Calibrator,Off\nNoise Marker Offset,-38,dB\nSwept If Gain,Low",
    ],
)
def test_what_is_off_says_nothing(line):
    assert remarks(line) == Remarks()


@pytest.mark.parametrize(
    ("line", "what", "may_be_lowered"),
    [
        ("Ref Level Offset,10", "a reference offset of 10 dB", False),
        ("Ref,0dBm,Ref Offset,-20.5", "a reference offset of -20.5 dB", True),
        ("REFERENCE_LEVEL_OFFSET=3.000000", "a reference offset of 3 dB", False),
        ("External Gain,30", "an external gain of 30 dB", True),
        ("Transducer,,LNA,,", "a transducer (LNA)", True),
        ("Correction 2,On", "a correction (On)", True),
        ("Ref Lvl Offset,6 dB", "a reference offset of 6 dB", False),
        ("! CORRECTION ON", "a correction (ON)", True),
        ("RF Input,75 Ω", "the conversion for a 75 Ω input", True),
    ],
)
def test_corrections_that_are_already_made(line, what, may_be_lowered):
    found = remarks(line)
    assert (found.corrections, found.may_be_lowered) == (what, may_be_lowered)


@pytest.mark.parametrize(
    ("line", "offset"),
    [
        ("Freq Offset,10000000.000000,Hz", "10000000 Hz"),
        ("Frequency Offset,-125 MHz", "-125 MHz"),
        ("Span,1,Freq Offset (kHz),2.5", "2.5 kHz"),
        ("FREQ_OFFSET=3.000000", "3"),
        ("Frequency Offset,0.000,Hz\nMarker Freq Offset,5,Hz", ""),
    ],
)
def test_a_frequency_offset_is_warned_of(line, offset):
    said = " ".join(remarks(line).notes("a.csv"))
    assert f"frequency offset of {offset}," in said if offset else not said
