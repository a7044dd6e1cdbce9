"""Every way that people save a table gives the clean file's result, or a message."""

import io
import pickle

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labtem.analysis import get_scheme
from labtem.errors import InputError
from labtem.formats import quantities as q
from labtem.formats.calibrations import read_correction
from labtem.formats.limit_table import read_limit
from labtem.formats.readings_table import read_readings
from labtem.formats.sheet import Sheet
from labtem.formats.text import File
from labtem.formats.writers import write_csv

HEADER = "frequency_hz,position,level_dbm\n"
ROWS = [f"{f},{p},{-50.25 - p}\n" for f in (30000000, 45500000) for p in (1, 2, 3)]
CLEAN = HEADER + "".join(ROWS)


def workbook(text):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append([cell if cell[0].isalpha() else float(cell) for cell in line.split(",")])
    book.save(stream)
    return stream.getvalue()


def in_microvolts(mu):
    rows = [f"{f},{p},{56.7397 - p:.4f}\n" for f in (30, 45.5) for p in (1, 2, 3)]
    return f"Frequency (MHz),Position,Level [dB{mu}V]\n" + "".join(rows)


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page 1252": in_microvolts("µ").encode("cp1252"),
    "code page 1251": ("Измерение излучения образца\n" + CLEAN).encode("cp1251"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "title": "Board 7, run 2\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "case and spacing": CLEAN.replace(HEADER, " FREQUENCY  hz , Position,Level DBM\n"),
    "any order": HEADER + "".join(ROWS[::-1]),
    "Greek mu": in_microvolts("μ"),
    "u": in_microvolts("u"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "capital mu": in_microvolts("µ").upper(),
    "a row of units": "Frequency,Position,Level\nHz,-,dBm\n" + "".join(ROWS),
    "xlsx": workbook(CLEAN),
}


def file(data, name="a.csv"):
    return File(name, data.encode() if isinstance(data, str) else data)


def readings(data):
    return read_readings(Sheet(file(data)), get_scheme("iec-3"))["scan"].readings


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    found = readings(FORMS[form])
    assert found.frequency_hz.tolist() == [30e6, 45.5e6]
    assert found.level_dbm[:, :, 0] == approx(np.array([[-51.25, -52.25, -53.25]] * 2), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace(ROWS[4], ""), "line 5: position 2 .* is missing at 45.5 MHz"),
        (CLEAN + ROWS[0], "line 8: duplicate of line 2"),
        (CLEAN.replace("-52.25", "NaN", 1), "line 3: level: 'NaN' is not a number"),
        (CLEAN.replace("-52.25", "", 1), "line 3: the level is missing"),
        (CLEAN.replace("30000000,1", '"1,000",1'), "line 2: .*thousands separator"),
        (CLEAN.replace("-52.25", "-52,25", 1), "line 3: more cells"),
        (CLEAN.replace(",3,", ",4,"), "line 4: iec-3 has positions 1 to 3"),
        (CLEAN.replace("level_dbm", "level"), "line 1: 'level' needs a unit"),
        (CLEAN.replace("dbm\n", "dbm,phse_deg\n"), "did you mean 'phase_deg'"),
        (CLEAN + "#DIV/0!,1,-50\n", "line 8: frequency: '#DIV/0!'"),
        ("frequency_mhz;position;level_dbm\n30;1;-50\n1.000;1;-50\n", "line 3: .*thousands"),
        ("frequency_hz,position,channel,level_dbm\n1,1,сумма,-50\n", "line 2: unknown channel"),
        (HEADER, "no rows"),
        ("", "empty"),
        (b"\x00\x01\x02\xff" * 9, "not a text file"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=f"a.csv.*{message}"):
        readings(text)


@given(
    rows=st.dictionaries(
        st.integers(1, 10**10),
        st.floats(0, 200).map(lambda v: round(v, 4)),
        min_size=1,
        max_size=20,
    ),
    style=st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_tables_round_trip(rows, style, ending, encoding):
    lines = [f"{f}{style[0]}{str(loss).replace('.', style[1])}" for f, loss in rows.items()]
    text = ending.join([f"frequency_hz{style[0]}loss_db", *lines])
    curve = read_correction(file(text.encode(encoding)))
    assert dict(zip(curve.frequency_hz, -curve.values[:, 0], strict=True)) == rows


@given(
    value=st.floats(1e-3, 9e3),
    unit=st.sampled_from([("Hz", 1), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)]),
    case=st.sampled_from([str, str.lower, str.upper]),
    space=st.sampled_from(["", " ", "  "]),
)
def test_quantities_round_trip(value, unit, case, space):
    assert q.parse_quantity(f"{value!r}{space}{case(unit[0])}", q.FREQUENCY) == approx(
        value * unit[1]
    )


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("30 mhz", q.FREQUENCY, 30e6),
        ("1,5 GHz", q.FREQUENCY, 1.5e9),
        ("−3 dBm", q.LEVEL, -3),
        ("1 W", q.LEVEL, 30),
        ("5 μs", q.TIME, 5e-6),
    ],
)
def test_quantities(text, kind, value):
    assert q.parse_quantity(text, kind) == approx(value)


@pytest.mark.parametrize("text", ["1,000 MHz", "30", "30 m", "nan Hz", "1e999 Hz", True])
def test_doubtful_quantities(text):
    with pytest.raises(ValueError):
        q.parse_quantity(text, q.FREQUENCY)


def test_a_correction_is_never_extrapolated_in_silence():
    curve = read_correction(file("frequency_mhz,loss_db\n30,1\n50,3\n"))
    assert curve.at(np.array([40e6]))[0] == approx([-2])
    with pytest.raises(InputError, match="covers 30 MHz to 50 MHz"):
        curve.at(np.array([51e6]))


def test_a_users_sloping_limit():
    text = "start_mhz;stop_mhz;limit_dbuv_m;limit_at_stop_dbuv_m;distance_m\n10;1000;60;40;3\n"
    assert read_limit(file(text), "own").at(np.array([1e8]), 3)[0] == approx([50])


class Trap:
    def __reduce__(self):
        return open, ("unpickled", "w")


def test_touchstone_is_read_as_text_only(tmp_path):
    curve = read_correction(file("# MHz S DB R 50\n10 -30 0 -2 -40 -9 0 -30 0\n", "a.s2p"))
    assert curve.values[0] == approx([-2, -40])
    with pytest.raises(InputError):
        read_correction(file(pickle.dumps(Trap(), 0), "a.s2p"))
    assert not (tmp_path / "unpickled").exists()


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(201_000_000)
    with pytest.raises(InputError, match="limit of 200 MB"):
        File.read(tmp_path / "big.csv")


def test_written_text_is_no_formula(tmp_path):
    write_csv(tmp_path / "a.csv", ["a", "b"], [["=1+1", -1.5]])
    assert (tmp_path / "a.csv").read_text() == "a,b\n'=1+1,-1.5\n"
