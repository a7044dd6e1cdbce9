"""Settings in each maker's words, each trace for itself."""

import pytest

from labtem.errors import InputError
from labtem.formats.exports import Options, read_export
from labtem.formats.settings import Settings, detector_named, trace_mode_named
from labtem.formats.sheet import Sheet
from labtem.formats.text import File

PLAIN = "Frequency (MHz),Level (dBm)\n30,-90\n31,-91\n"
ROHDE = "x-Unit;Hz;\ny-Unit;dBm;\nValues;2;\n30000000;-90;\n31000000;-91;\n"


def read(text, trace=None):
    return read_export(Sheet(File("a.csv", text.encode())), Options(trace=trace))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("peak", ["MAX PEAK", "AUTOPEAK", "Pos Peak", "POS"]),
        ("minimum", ["MINPEAK", "Neg Peak", "NEG", "NPeak"]),
        ("sample", ["SAMPLE", "SAMP", "Smp"]),
        ("normal", ["Normal", "NORM"]),
        ("log average", ["Video Avg", "Log-Power Average"]),
        ("average", ["AVERAGE", "CISPR AV", "EMI Average", "Voltage Avg"]),
        ("quasi-peak", ["QUASI PEAK", "QPK"]),
        ("", ["Level (dBm)", "Amp", "Max Hold"]),
    ],
)
def test_detectors(name, words):
    assert {detector_named(word) for word in words} == {name}


def test_trace_modes():
    words = "MINHOLD", "Maxhold", "TraceAverage", "CLR/WRITE", "VIEW"
    names = ["min hold", "max hold", "average", "clear write", ""]
    assert list(map(trace_mode_named, words)) == names


@pytest.mark.parametrize(
    ("lines", "settings"),
    [
        ("RBW,120000.000000,Manual\nSweep Time(s),0.05", {"rbw_hz": 120e3, "sweep_time_s": 0.05}),
        ("Resolution Bandwidth:  ,9,kHz\nVideo BW,1k", {"rbw_hz": 9e3, "vbw_hz": 1e3}),
        ("# RBW 10 kHz, detector: sample", {"rbw_hz": 1e4, "detector": "sample"}),
        ("RBW (kHz),1\nRBW Filter BW,6dB\nVBW,Auto", {"rbw_hz": 1e3}),
        ("Sweep Time,2,ms\nTrace Math,Power Diff", {"sweep_time_s": 2e-3, "trace_math": True}),
        ("Sweep Time,2,ms\nSweep Type,FFT\nTrace Math,Off", {}),
        ("Average Type,Log-Pwr\nDetector,Average", {"detector": "log average"}),
        ("Average Type,Log-Pwr\nDetector,Peak", {"detector": "peak"}),
        ("# RBW: 1,000 Hz\n# Averaging: 16", {"rbw_hz": 1.0, "trace_mode": "average"}),
        ("# RBW: 1,000,000 Hz\nAverage,Off\nAverage Count,100", {"rbw_hz": 1e6}),
        ("Detector,Odd", {"detector": "'Odd'"}),
    ],
)
def test_settings_above_a_table(lines, settings):
    assert read(f"{lines}\n\n{PLAIN}").settings == (Settings(**settings),)


def test_each_column_has_its_own():
    head = "Trace Type,Maxhold,Minhold,Clearwrite\nDetector,Peak,Peak,Average\n"
    text = head + "X Axis Units,Hz\nY Axis Units,dBm\nDATA\n3e7,-90,-80,-70\n4e7,-90,-80,-70\n"
    assert read(text).settings == (Settings("peak", "max hold"),)
    assert read(text, "3").settings == (Settings("average", "clear write"),)
    with pytest.raises(InputError, match="trace 2 holds minima"):
        read(text, "2")


def test_settings_before_the_first_heading_count_but_another_traces_do_not():
    assert read("Detector;SAMPLE;\nTrace 1:;;\n" + ROHDE).detector == "sample"
    text = f"RBW;9000;Hz\nTrace;1;\nDetector;SAMPLE;\n{ROHDE}Trace;4;\n{ROHDE}"
    assert read(text, "4").settings == (Settings(rbw_hz=9e3),)


def test_each_range_of_a_receivers_scan_has_its_own():
    scans = "Scan 1:\nStart;1;MHz\nStop;30;MHz\nRBW;9000;Hz\nScan 2:\nStart;30;MHz\nRBW;120;kHz\n"
    low, high = read(f"{scans}TRACE 1:\n{ROHDE}").settings
    assert (low.stop_hz, low.rbw_hz, high.start_hz, high.rbw_hz) == (30e6, 9e3, 30e6, 120e3)
