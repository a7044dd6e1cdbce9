"""A report to issue: its fields, its pictures, and details that come after the test."""

import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from pypdf import PdfReader

from labtem.formats.pictures import read_picture
from labtem.formats.text import File
from labtem.report import pdf
from labtem.report.model import Plot, Table
from labtem.workflow import analyse_files, analyse_run
from labtem.workflow.page import report_page
from released.outputs import RELEASED
from support import SEQUENCES

LABORATORY = {"name": "Lab <i>", "address": "1 Road", "place": "Room 2", "logo": "../logo.png"}
REPORT = {
    "number": "R-7",
    "customer": "Заказчик & Co",
    "customer_address": "2 Lane",
    "operator": "Tester",
    "received": "2020-01-02",
    "issued": "2999-01-03",
    "deviations": "Cables bundled",
    "authorised_by": "Head of lab",
}
CLIMATE = {"temperature": "23 °C", "humidity": "45 %", "pressure": "101 kPa"}


def image_bytes(form="PNG", size=(40, 30), mode="RGB", **options):
    Image.new(mode, size).save(stream := io.BytesIO(), form, **options)
    return stream.getvalue()


@pytest.fixture(autouse=True)
def _blank_plots(monkeypatch):
    """Drawing is slow. The tests of what a plot holds draw it themselves."""
    monkeypatch.setattr(pdf, "picture", lambda *_: image_bytes(size=(9, 9)))


def text_of(path):
    return " ".join(" ".join(sheet.extract_text() for sheet in PdfReader(path).pages).split())


def items(outcome, title, kind=Table):
    (section,) = (one for one in report_page(outcome).sections if one.title == title)
    return [item for item in section.items if isinstance(item, kind)]


def stored(name):
    return shutil.copytree(RELEASED / "runs" / name, "run")


def test_a_run_holds_all_that_its_report_needs(labtem, edit):
    Path("logo.png").write_bytes(image_bytes())
    Path("photo.jpg").write_bytes(image_bytes("JPEG", (50, 20)))
    lapsed = {"calibrated": "2019-05-06", "calibration_due": "2020-05-06"}
    used = {"name": "Blue cable", "loss": "1 dB", **lapsed}
    spare = {"name": "Spare cable", "loss": "1 dB", **lapsed}
    paths = [
        {"switch": {"A": 0}, "corrections": [used]},
        {"receiver": "vna", "parameter": "S21", "switch": {"A": 1}, "corrections": [spare]},
    ]
    bench = edit(
        "benches/gtem.toml", laboratory=LABORATORY, paths=paths, cell__calibration_due="2021-02-03"
    )
    photos = [{"file": "photo.jpg", "caption": "On the table"}]
    report = REPORT | {"climate": CLIMATE, "photos": photos}
    sequence = edit("gtem-6.toml", report=report, eut={"name": "Board", "serial": "S-9"})
    warnings = labtem("run", sequence, "--simulate-bench", bench, "--out", "run", "--json").json[
        "warnings"
    ]
    assert [text for text in warnings if "was due" in text] == [
        "The cell's calibration was due on 2021-02-03.",
        "The Blue cable's calibration was due on 2020-05-06.",
    ]
    for file in ("logo.png", "photo.jpg", bench, sequence):
        Path(file).unlink()

    ended = labtem("report", "run", "--pdf")
    text = text_of("run/report.pdf")
    assert ended.code == 0 and "'not stated'" not in ended.out
    wanted = [*REPORT.values(), *CLIMATE.values(), "Lab <i>", "1 Road", "Room 2", "Board", "S-9"]
    wanted += [
        "IEC 61000-4-20",
        "gtem-6",
        "only to the item",
        "Photo 1: On the table",
        "2019-05-06",
    ]
    assert [word for word in wanted if word not in text] == []
    assert "Spare cable" not in text and text.endswith("End of report")
    sizes = {one.image.size for sheet in PdfReader("run/report.pdf").pages for one in sheet.images}
    assert {(40, 30), (50, 20)} <= sizes

    Path("run/details.toml").write_text('eut.serial = "S-10"')
    assert labtem("report", "run", "--pdf").code == 0
    assert re.search("Board Serial number S-10 .* EUT, as stored S-9", text_of("run/report.pdf"))

    (key,) = items(analyse_run("run"), "Key to the positions")
    faces = [" ".join(re.findall("[A-Z]{3,}", row[1])[1:]) for row in key.rows]
    assert faces == ["TOP FRONT"] * 2 + ["FRONT RIGHT"] * 2 + ["RIGHT TOP"] * 2
    assert [row[2].lstrip("-") for row in key.rows] == ["0°", "180°"] * 3


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "cannot read"),
        (b"<svg/>", "not a PNG or JPEG"),
        (image_bytes("JPEG", (400, 400))[:900], "damaged"),
        (image_bytes(size=(9000, 8000), mode="1"), "64 megapixels"),
        (image_bytes(), "20 MB"),
    ],
    ids=["missing", "other", "cut", "pixels", "bytes"],
)
def test_a_bad_picture_is_refused_before_the_run(labtem, edit, data, cause):
    if data:
        Path("photo.jpg").write_bytes(data.ljust(20_000_001 * (cause == "20 MB"), b"\0"))
    sequence = edit("iec-3.toml", report={"photos": [{"file": "photo.jpg"}]})
    ended = labtem("run", sequence, "--simulate", "--out", "run")
    assert ended.code == 2 and not Path("run").exists()
    assert "report.photos[1].file" in ended.err and cause in ended.err


def test_a_photo_is_turned_upright_and_loses_its_metadata():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Camera maker"  # on its side
    picture = read_picture(File("a.jpg", image_bytes("JPEG", (2000, 100), exif=exif)))
    assert picture.size_px == (80, 1600) and b"Camera maker" not in picture.data


def test_a_released_run_says_what_is_not_stated_and_takes_details(labtem):
    before = Path(stored("emission"), "run.sqlite").read_bytes()
    assert "report.customer," in labtem("report", "run", "--out", "a.pdf").out
    assert "Customer not stated" in text_of("a.pdf") and "issue not stated" in text_of("a.pdf")

    Path("run/details.toml").write_text(
        'version = 1\neut.name = "Renamed"\nreport = { customer = "Buyer", issued = 2001-01-01 }\n'
        'equipment = [{ name = "Analyser", calibration_due = 2002-02-02 }, { name = "Tripod" }]'
    )
    ended, text = labtem("report", "run", "--pdf"), text_of("run/report.pdf")
    assert "report.customer," not in ended.out and "is before the test" in ended.out
    for words in ("Customer Buyer", "tested Renamed", "other Tripod"):
        assert words in text
    assert text.index("analyser's calibration was due on 2002-02-02") < text.index("Spectrum")
    assert Path("run/run.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2", "version 2"),
        ('eut.size = ["1 m", "1 m", "1 m"]', "eut.size: unknown key"),
        ("report.issued = 0", "must be a date"),
        ("report.climate.temperature = 23", "with its unit"),
        ('equipment = [{ name = "analyser", serial = "X" }]', "only fill gaps"),
    ],
)
def test_bad_details_are_refused(labtem, text, cause):
    Path("details.toml").write_text(text)
    ended = labtem("report", stored("emission"), "--pdf", "--details", "details.toml")
    assert ended.code == 2 and cause in ended.err and not Path("run/report.pdf").exists()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("self-check", "Method labtem's self-check"),
        ("survey", "Corrections applied None"),
        ("probe-calibration", "Technical Note 1319"),
        ("field-verification", "Put the probe"),
        ("immunity", "IEC 61000-4-20, radiated immunity"),
        ("phase-study-unfinished", "SIMULATED INCOMPLETE"),
    ],
)
def test_other_procedures(labtem, name, words):
    assert labtem("report", stored(name), "--pdf").code == 0
    assert words in text_of("run/report.pdf")


def test_the_spectrum_leads_with_its_peaks_labelled_and_a_table_gets_no_corrections():
    frequency_hz = 370.0179e6 + 60e3 * np.arange(200)
    rows = [
        f"{f},{position},{-40 if abs(f - 375e6) < 1e4 else -100},120000"
        for f in frequency_hz
        for position in (1, 2, 3)
    ]
    Path("a.csv").write_text("\n".join(["frequency_hz,position,level_dbm,rbw_hz", *rows]))
    bench = SEQUENCES / "benches/gtem.toml"
    outcome = analyse_files(["a.csv"], scheme="iec-3", bench=bench, limit="cispr32-b")
    assert "at 375 MHz" in outcome.reasons[0] and 374.9979e6 in outcome.data["frequency_hz"]
    page = report_page(outcome)
    assert "374.99" not in repr([section.items for section in page.sections])
    page.sections[0].items[0].draw(figure := Figure())
    assert "375 MHz" in [label.get_text() for label in figure.axes[0].texts]
    assert not items(outcome, "Corrections applied")


def test_the_immunity_plot_and_an_overdue_amplifier(labtem, edit):
    amplifier = {"name": "PA-50", "calibration_due": "2020-01-01"}
    bench = edit("benches/tem-transmit.toml", transmit__amplifier=amplifier)
    sequence = edit("immunity.toml", bands=[], frequencies=["80 MHz", "90 MHz"], positions=[{}])
    ended = labtem("run", sequence, "--simulate-bench", bench, "--out", "run", "--json")
    assert "The amplifier's calibration was due on 2020-01-01." in ended.json["reasons"]
    (plot,) = items(analyse_run("run"), "Exposure", Plot)
    plot.draw(figure := Figure())
    field, forward, reflection, monitor = (axes.lines[0].get_ydata() for axes in figure.axes)
    assert field == pytest.approx([10, 10], rel=0.02) and monitor == pytest.approx([5, 5], abs=0.1)
    # P = (E·d)²/Z with 0.3 m under the septum is 22.5 dBm.
    assert forward == pytest.approx([22.5, 22.5], abs=0.4)

    labtem("export", "run")
    raw = [r["arrays"] for r in json.loads(Path("run/export/raw.json").read_text())["readings"]]
    return_loss_db = np.array([one["forward_dbm"][-1] - one["reflected_dbm"][-1] for one in raw])
    assert reflection == pytest.approx(10 ** (-return_loss_db / 20), rel=0.1)
