"""Each threshold of the review, from both sides."""

from pathlib import Path

import numpy as np
import pytest
import tomli_w

from labtem.analysis.verdict import Check, Judgement
from labtem.config.bench import Bench
from labtem.config.cell import Cell
from labtem.config.document import Document
from labtem.config.paths import SignalPath
from labtem.config.review.cell import review_cell
from labtem.config.review.findings import Finding, Review, Weight
from labtem.config.review.fit import review_fit
from labtem.config.review.keys import review_bench_keys
from labtem.config.review.paths import review_paths
from labtem.errors import InputError
from labtem.procedures.registry import procedure_class
from support import P, turn

NOTE, CAUTION, DOUBT, CONTRADICTION = Weight
UPRIGHT = np.eye(3)[None]
# 51.8 Ω, by 94.2 / (w/b + 2/π · ln(1 + coth(π·g/b))).
SQUARE = {"width": "1 m", "height": "1 m", "septum_width": "0.826 m"}
NEAR_PLATES = {"width": "10 m", "height": "1 m", "septum_width": "8 m"}


def parsed(model, **keys):
    Path("file.toml").write_text(tomli_w.dumps(keys), "utf-8")
    return Document.read(Path("file.toml")).parse(model)


def cell(kind="tem", **keys):
    return parsed(Cell, kind=kind, **keys)


def weights(findings):
    return {finding.name: finding.weight for finding in findings}


def only(name, weight):
    return {name: weight} if weight else {}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("apart_db", "weight"), [(2.9, None), (3.1, CAUTION), (6.9, CAUTION), (7.1, CONTRADICTION)]
)
def test_e0_against_the_septums_height(sign, apart_db, weight):
    e0 = 50**0.5 / 0.1 * 10 ** (sign * apart_db / 20)
    assert weights(review_cell(cell(e0=e0, septum_height="10 cm"))) == only("e0", weight)


@pytest.mark.parametrize(("apart_db", "weight"), [(1.9, None), (2.1, CAUTION), (8, CONTRADICTION)])
def test_e0_against_the_geometry(apart_db, weight):
    ohm = cell(geometry=NEAR_PLATES).impedance_ohm
    e0 = ohm**0.5 / 0.5 * 10 ** (apart_db / 20)
    assert weights(review_cell(cell(e0=e0, geometry=NEAR_PLATES))) == only("e0", weight)


@pytest.mark.parametrize(
    ("e0", "weight"), [([3, 4], CAUTION), ([300, 400], CONTRADICTION), ([0, 3, 4], None)]
)
def test_e0_off_centre_or_in_a_guide(e0, weight):
    assert weights(review_cell(cell(e0=e0, septum_height="10 cm"))) == only("e0", weight)


def test_a_measured_e0_is_the_one_held_against_the_rest():
    Path("e0.csv").write_text("frequency_mhz,e0\n30,9\n100,9\n")
    measured = {"measured": {"file": "e0.csv"}}
    found = review_cell(cell(e0=70, septum_height="10 cm", **measured))
    assert weights(found) == {"e0": CONTRADICTION, "stated e0": CAUTION}
    assert not review_cell(cell(e0=9 * 1.4, **measured))
    assert review_cell(cell(e0=9 * 1.43, **measured))


@pytest.mark.parametrize(
    ("stated", "own", "used_m", "weight"),
    [
        ("0.75 m", None, 0.75, None),
        ("1 m", None, 0.5, CONTRADICTION),
        ("0.51 m", "0.5 m", 0.5, None),
        ("0.52 m", "0.5 m", 0.5, CONTRADICTION),
    ],
)
def test_two_septum_heights(stated, own, used_m, weight):
    given = cell(septum_height=stated, geometry=SQUARE | ({"septum_height": own} if own else {}))
    assert given.height_under_septum_m == used_m
    assert weights(review_cell(given)) == only("septum height", weight)


@pytest.mark.parametrize(("stated", "agrees"), [("0.75 m", 1), ("1.5 m", 1), ("1 m", 0)])
def test_a_gtem_cells_height_is_given_at_either_place(stated, agrees):
    geometry = SQUARE | {"septum_height": "0.75 m", "given_at": "2 m"}
    given = cell("gtem", septum_height=stated, geometry=geometry, test_point={"from_apex": "4 m"})
    assert (not review_cell(given)) == agrees


@pytest.mark.parametrize(
    ("ohm", "weight"),
    [(56.5, None), (57.5, CAUTION), (46, CAUTION), (64, CAUTION), (65.5, CONTRADICTION)],
)
def test_impedance(ohm, weight):
    assert weights(review_cell(cell(impedance=ohm, geometry=SQUARE))) == only("impedance", weight)


@pytest.mark.parametrize(
    ("kind", "y_m", "inside"),
    [
        ("gtem", 0, 1),
        ("gtem", -0.01, 0),
        ("gtem", 0.49, 1),
        ("gtem", 0.5, 0),
        ("tem", 0.99, 1),
        ("tem", 1, 0),
    ],
)
def test_the_test_point(kind, y_m, inside):
    given = cell(kind, e0=14, septum_height="0.5 m", test_point={"y": f"{y_m} m"})
    assert weights(review_cell(given)) == ({} if inside else {"test point": CONTRADICTION})


@pytest.mark.parametrize(
    ("height_m", "weight"),
    [
        (0.1, None),
        (0.101, CAUTION),
        (0.18, CAUTION),
        (0.181, DOUBT),
        (0.299, DOUBT),
        (0.3, CONTRADICTION),
    ],
)
def test_the_euts_height(height_m, weight):
    found = review_fit(cell(e0=23, septum_height="0.3 m"), (0.01, height_m, 0.01), UPRIGHT)
    assert weights(found) == only("EUT size", weight)


def test_only_the_orientations_in_use_count():
    small, flat_m = cell(e0=23, septum_height="0.3 m"), (0.28, 0.02, 0.02)
    assert not review_fit(small, flat_m, np.array([turn("y", 90)]))
    assert weights(review_fit(small, flat_m, np.array(P))) == {"EUT size": DOUBT}
    assert weights(review_fit(small, (0.08,) * 3, np.array([turn("z", 45)]))) == {
        "EUT size": CAUTION
    }


def test_e0_stands_in_for_an_unknown_height():
    assert weights(review_fit(cell(e0=70.7), (0.2,) * 3, UPRIGHT)) == {"EUT size": DOUBT}
    assert not review_fit(cell(e0=70.7), (0.033,) * 3, UPRIGHT)


@pytest.mark.parametrize(
    ("size_m", "expected"),
    [
        ((0.49, 0.1, 1), {}),
        ((0.5, 0.1, 1), {"EUT width": CAUTION}),
        ((0.826, 0.1, 1), {"EUT width": CAUTION}),
        ((0.83, 0.1, 1), {"EUT width": DOUBT}),
        ((1, 0.1, 1), {"EUT width": CONTRADICTION}),
        ((0.1, 0.1, 1.01), {"EUT length": DOUBT}),
    ],
)
def test_the_euts_width_and_length(size_m, expected):
    given = cell(geometry=SQUARE | {"body_length": "1 m"})
    assert weights(review_fit(given, size_m, UPRIGHT)) == expected


@pytest.mark.parametrize(("y_m", "fits"), [(0.05, 1), (0.04, 0), (0.44, 1), (0.46, 0)])
def test_the_eut_about_the_test_point(y_m, fits):
    given = cell(geometry=SQUARE, test_point={"y": f"{y_m} m"})
    assert (not review_fit(given, (0.1,) * 3, UPRIGHT)) == fits


def table(column, low_db, high_db=None, name=""):
    file = f"{column}{low_db}-{high_db}.csv"
    high_db = low_db if high_db is None else high_db
    Path(file).write_text(f"frequency_mhz,{column}_db\n10,{low_db}\n50,{high_db}\n100,{high_db}\n")
    return {"file": file, "name": name}


def reviewed(*corrections, channel="sum", span_hz=(1e7, 1e8)):
    path = parsed(SignalPath, channel=channel, corrections=list(corrections))
    return weights(review_paths([path], span_hz))


@pytest.mark.parametrize(
    ("loss_db", "weight"), [(2.96, None), (2.94, CAUTION), (2.51, CAUTION), (2.49, CONTRADICTION)]
)
def test_a_hybrids_loss(loss_db, weight):
    assert reviewed(table("loss", loss_db)) == only("hybrid", weight)
    split = table("loss", 1), {"loss": f"{loss_db - 1} dB"}, {"gain": "20 dB"}
    assert reviewed(*split) == only("hybrid", weight)


def test_a_hybrid_among_tables():
    assert reviewed(table("loss", 0.5, 4)) == {"hybrid": CONTRADICTION}
    assert reviewed(table("loss", 0.5, 4), span_hz=(5e7, 1e8)) == {}
    assert reviewed(table("gain", 20), table("loss", 0.6)) == {"hybrid": CONTRADICTION}
    assert reviewed(table("gain", 20), table("loss", 3.4)) == {}
    assert reviewed(table("gain", 17)) == {"hybrid": CAUTION}
    assert reviewed(table("gain", 17, name="Hybrid and LNA"), {"loss": "1 dB"}) == {
        "hybrid": CAUTION
    }
    assert reviewed({"name": "Pad", "loss": "10 dB"}) == {"hybrid": CAUTION}


def test_corrections_with_the_wrong_sign():
    assert reviewed(table("loss", -0.4, 1), channel="a") == {}
    assert reviewed(table("loss", -0.6, 1), channel="a") == {"corrections": CONTRADICTION}
    assert reviewed({"name": "Cable", "gain": "2 dB"}, channel="a") == {
        "corrections": CONTRADICTION
    }
    assert reviewed({"name": "Preamp", "loss": "20 dB"}, channel="a") == {"corrections": CAUTION}
    assert reviewed({"name": "Preamp cable", "loss": "1 dB"}, channel="a") == {}


@pytest.mark.parametrize(("loss_db", "weight"), [(8, None), (8.1, CAUTION), (3.9, CAUTION)])
def test_the_hybrids_arms(loss_db, weight):
    paths = [
        parsed(SignalPath, channel=channel, corrections=[{"loss": f"{own_db} dB"}])
        for channel, own_db in (("sum", 6), ("diff", loss_db))
    ]
    assert weights(review_paths(paths, (1e7, 1e8))) == only("hybrid arms", weight)


def test_what_each_weight_does():
    review = Review(tuple(Finding(weight.name, weight, weight.name) for weight in Weight))
    judgement = review.added_to(Judgement([Check.passed("limit", "")], "Passed."))
    assert judgement.verdict == "inconclusive"
    assert judgement.reasons == ["DOUBT", "CONTRADICTION", "CAUTION"]
    assert review.warnings == ["NOTE", "CAUTION"]
    assert review.forewarnings == ["DOUBT The run cannot pass.", "NOTE", "CAUTION"]
    with pytest.raises(InputError, match=r"^CONTRADICTION$"):
        review.refuse_contradictions()
    softened = [finding.as_caution().weight for finding in review.findings]
    assert softened == [NOTE, CAUTION, CAUTION, CAUTION]


def test_bench_keys_with_no_effect():
    lan = {"driver": "x", "address": "TCPIP::HOST::1::SOCKET"}
    bench = parsed(
        Bench,
        name="b",
        cell={"kind": "gtem", "e0": 9, "test_point": {"x": "1 cm"}},
        instruments={
            "analyser": lan | {"max_level": "0 dBm", "baud_rate": 9600},
            "generator": {"driver": "x", "max_level": "0 dBm", "baud_rate": 9600},
        },
        paths=[{"corrections": [{"loss": "1 dB", "parameter": "S21", "hold_ends": True}]}],
    )
    assert [finding.text.split()[0] for finding in review_bench_keys(bench)] == [
        "cell.test_point.x",
        "instruments.analyser.max_level",
        "instruments.analyser.baud_rate",
        "paths[1].corrections[1].parameter",
        "paths[1].corrections[1].hold_ends",
    ]


SWEPT = {"start": "30 MHz", "stop": "40 MHz"}
RBW = {"receiver": {"rbw": "9 kHz"}}


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"tilt": 30}, ["tilt"]),
        ({"tilt": 30, "scheme": "gtem-12"}, []),
        ({"bands": [SWEPT], **RBW}, []),
        ({"bands": [SWEPT | {"rbw": "1 MHz"}], **RBW}, ["receiver.rbw"]),
        ({"bands": [{"cispr": "c"}], **RBW}, ["receiver.rbw"]),
        ({"bands": [SWEPT | {"rbw": "1 MHz", "step": "5 MHz"}], **RBW}, ["rbw"]),
        ({"receiver": {"if_bandwidth": "1 kHz"}}, ["receiver.if_bandwidth"]),
    ],
)
def test_sequence_keys_with_no_effect(keys, idle):
    emission = procedure_class("emission")
    sequence = parsed(emission.model, **{"scheme": "iec-3"} | keys)
    bench = parsed(Bench, name="b", cell={"kind": "gtem", "e0": 9})
    assert list(weights(emission(sequence, bench).review(()).findings)) == idle


@pytest.mark.parametrize(("top", "weight"), [("2 GHz", None), ("4 GHz", Weight.CAUTION)])
def test_an_open_cells_stated_band_is_held_against_its_height(top, weight):
    stated = cell(kind="open", septum_height="10 cm", usable_band=["1 MHz", top])
    assert weights(review_cell(stated)) == only("stated band", weight)
