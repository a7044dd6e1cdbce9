"""Each file in data/layouts gives the values of its index, or is refused for the right reason."""

import json

import pytest
from pytest import approx

from labtem.errors import InputError
from labtem.formats.calibrations import read_correction
from labtem.formats.exports import Options, read_export, touchstone_trace
from labtem.formats.sheet import Sheet
from labtem.formats.text import File
from support import DATA

FOLDER = DATA / "layouts"
INDEX = {one["file"]: one for one in json.loads((FOLDER / "index.json").read_text("utf-8"))}
REFUSED = {
    "rs-fsh-spectrogram.csv": "is a spectrogram",
    "rs-fsw-minhold.CSV": "trace 2 holds minima",
    "rtl-power.csv": "rtl_power.*uncalibrated",
    "rf-explorer-multisweep.csv": "RF Explorer log of several sweeps",
    "decimal-comma-collision.csv": "comma in a number",
    "touchstone2-cut-short.ts": "announces 41 frequencies, but has 21",
    "correction-ena.CSV": "frequency_hz, gain_db",
    "correction-anritsu.cbl": "two tables",
    "correction-reflection.s1p": "reflection",
}
CORRECTIONS = [name for name in INDEX if name.startswith("correction")]


def read(name, *edits, **options):
    data = (FOLDER / name).read_bytes()
    for old, new in edits:
        assert old.encode() in data
        data = data.replace(old.encode(), new.encode())
    file = File(name, data)
    if name in CORRECTIONS:
        return read_correction(file, **options)
    if name.endswith(".ts"):
        return touchstone_trace(file, Options(**options))
    return read_export(Sheet(file), Options(**options))


def flags(name):
    words = INDEX[name].get("flags", "").split()
    return {flag[2:].replace("-", "_"): words[2 * n + 1] for n, flag in enumerate(words[::2])}


@pytest.mark.parametrize("name", sorted(INDEX.keys() - REFUSED.keys() - set(CORRECTIONS)))
def test_traces(name):
    right, trace = INDEX[name], read(name, **flags(name))
    assert len(trace.frequency_hz) == right["points"]
    found_hz = trace.frequency_hz[[0, -1, trace.level_dbm.argmax()]]
    assert found_hz == approx([right["first_hz"], right["last_hz"], right["peak_hz"]])
    assert trace.level_dbm.max() == approx(right["peak_dbm"], abs=0.002)


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        read(name, **flags(name))


MENDS = {
    "correction-ena.CSV": [
        ("Frequency, Formatted Data, Formatted Data", "frequency_hz, gain_db, unused")
    ]
}


@pytest.mark.parametrize("name", sorted(set(CORRECTIONS) - REFUSED.keys() | MENDS.keys()))
def test_corrections_are_losses(name):
    right, curve = INDEX[name], read(name, *MENDS.get(name, []))
    assert curve.frequency_hz[[0, -1]] == approx([right["first_hz"], right["last_hz"]])
    assert curve.values[[0, -1], 0] == approx([right["first_gain_db"], right["last_gain_db"]])


def test_a_one_port_file_serves_only_if_it_is_asked_for_or_was_stored():
    name = "correction-reflection.s1p"
    assert read(name, parameter="S11").values == approx(read(name, stored=True).values)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("fieldfox-sa.csv", "END", "", "cut short"),
        ("fieldfox-sa.csv", "SA Max Hold", "SA Min Hold", "holds minima"),
        ("fieldfox-sa.csv", "SA Max Hold", "SA Blank", "only blank"),
        ("fieldfox-sa.csv", "UNIT dBm", "UNIT dBuV/m", "field strength"),
        ("fieldfox-sa.csv", "UNIT dBm", "UNIT dB", "no unit of level"),
        ("tektronix-signalvu-spectrum.csv", ",dBuV,", ",dBuVPerMeter,", "field strength"),
        ("tektronix-signalvu-spectrum.csv", "CISPRPk", "MinusPeak", "holds minima"),
        ("tektronix-signalvu-spectrum.csv", "Spectrum 1,", "Spectrogram 1,", "is a spectrogram"),
        ("tektronix-emcvu.csv", "Points,41", "Points,801", "801 points are announced"),
        ("agilent-esa.CSV", "E4411B", "E4411B", "give --level-unit"),
        ("agilent-esa.CSV", "0041", "0401", "401 points are announced"),
        ("agilent-esa.CSV", "\0", "\0\0\0", "damaged"),
        ("anritsu.spa", "# Data Done", "", "cut short"),
        ("anritsu.spa", "UNITS=0", "UNITS=3", "give --level-unit"),
        ("anritsu.spa", "POINTS=41", "POINTS=551", "551 points are announced"),
        ("anritsu.csv", "-92.450000", "-92,450000", "line 2: this is no row"),
        ("siglent-ssa.csv", "Max Hold", "Min Hold", "holds minima"),
        ("touchstone2-upper.ts", "10\n[End]\n", "1", r"no \[End\]"),
        ("correction-keysight.csv", "Unit,None", "Unit,dBuV/m", "antenna"),
        ("correction-rs-transducer.csv", "LEVEL_DB", "LEVEL_DBUV_M", "antenna"),
        ("correction-rs-transducer.csv", "Points;21", "Points;22", "22 points are announced"),
        ("correction-cable-loss.csv", "Cable Loss", "Return Loss", "reflection"),
    ],
)
def test_what_cannot_serve_is_refused_with_its_cause(name, old, new, message):
    with pytest.raises(InputError, match=message):
        read(name, (old, new))


@pytest.mark.parametrize(
    ("name", "old", "new", "key", "value"),
    [
        ("fieldfox-sa.csv", "SA Max Hold", "SA Average", "trace_mode", "average"),
        ("tektronix-signalvu-spectrum.csv", "CISPRPk", "Sample", "detector", "sample"),
        ("tektronix-signalvu-spectrum.csv", "MaxHold", "AverageLog", "trace_mode", "average"),
        ("tektronix-signalvu-spectrum.csv", "width,120000", "width,9000", "rbw_hz", 9e3),
        ("tektronix-emcvu.csv", "CISPRPeak", "CISPRAverage", "detector", "average"),
        ("tektronix-emcvu.csv", "[Parameters]", "[Parameters]\nRBW,,9000,Hz,", "rbw_hz", 9e3),
        ("anritsu.spa", "# Setup", "RBW=0.010000\n# Setup", "rbw_hz", 1e4),
        ("anritsu.spa", "# Setup", "DETECTION=3.0\n# Setup", "detector", "'code 3.0'"),
        ("siglent-ssa.csv", "Trace Data", "Det Type,Sample\nTrace Data", "detector", "sample"),
    ],
)
def test_settings_in_each_makers_words(name, old, new, key, value):
    assert getattr(read(name, (old, new)), key) == value


def test_unused_traces_are_skipped_and_the_others_keep_their_numbers():
    assert read("keysight-x-alltrace.csv").others.keys() == {2}
    assert read("fieldfox-sa.csv").others == {}
    name = "keysight-x-alltrace-detectors.csv"
    trace = read(name, ("Type,Clearwrite", "Type,Blank"), trace="2")
    assert (trace.detector, [*trace.others]) == ("average", [3, 4, 5, 6])


def test_a_trace_may_be_chosen_by_its_letter():
    assert read("siglent-ssa-two-traces.csv", trace="B").level_dbm[0] == -99.17


@pytest.mark.parametrize("name", ["tinysa-sd.csv", "tinysa-sd-dbmv.csv"])
def test_a_guessed_unit_is_named_with_its_flag(name):
    assert "dBm guessed" in (note := read(name).notes[0]) and "--level-unit" in note
    assert not read(name, frequency_unit="Hz", level_unit="dBm").notes


def test_a_stored_run_opens_with_a_correction_that_was_cut_short():
    file = File.read(FOLDER / "touchstone2-cut-short.ts")
    with pytest.raises(InputError, match="cut short"):
        read_correction(file)
    assert len(read_correction(file, stored=True).values) == 21
