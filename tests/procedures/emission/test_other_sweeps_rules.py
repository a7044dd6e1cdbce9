"""What sweeps that were taken again, and final readings, leave for the verdict."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from labtem.analysis.limits import DETECTORS
from labtem.analysis.readings import Readings, Stage
from labtem.procedures.emission.other_sweeps import at_port, earlier_stage, final_stages
from labtem.store.reading import Key, Reading

CHANNELS = ("sum", "difference")
GAINS_DB = {("sum", "analyser"): 10, ("difference", "analyser"): 20, ("sum", "vna"): 4}
GRID_HZ = [100e6, 101e6, 102e6]


def path(channel, receiver):
    gain_db = GAINS_DB[channel, receiver]
    return SimpleNamespace(response=lambda hz: (np.full(len(hz), gain_db), np.full(len(hz), 30)))


BENCH = SimpleNamespace(path=path)


def sweep(port_dbm, hz=GRID_HZ, stage="scan", place=(1, "sum"), number=1, old=True, **settings):
    """`first_dbm` is a sweep that met an overload, before attenuation was added."""
    gain_db = GAINS_DB[place[1], "analyser"]
    arrays = {"frequency_hz": np.array(hz), "level_dbm": np.add(port_dbm, gain_db)}
    if first_dbm := settings.pop("first_dbm", None):
        arrays["overloaded_at_0"] = np.add(first_dbm, gain_db)
    return Reading(number, Key(stage, *place), "", {}, arrays, {"spot_hz": None} | settings, old)


def run_of(readings):
    def chosen(old):
        return lambda stage: [r for r in readings if (r.key.stage, r.superseded) == (stage, old)]

    return SimpleNamespace(readings=chosen(False), replaced=chosen(True))


def earlier(*readings, hz=GRID_HZ, rbw_hz=(1e5, 1e5, 1e5), attenuation_db=0):
    """Beside a scan of two positions that is at −80 dBm throughout."""
    flat = Readings(np.array(hz), np.full((3, 2, 2), -80.0), None, CHANNELS)
    scan = Stage(flat, np.full(3, 3), np.array(rbw_hz), np.zeros(3, bool), attenuation_db)
    return earlier_stage(run_of(readings), scan, BENCH)


def test_a_ratio_is_referred_to_the_port():
    arrays = {"frequency_hz": np.array([1e8]), "ratio": np.array([0.1j])}
    reading = Reading(1, Key("scan", 1, "sum"), "", {}, arrays, {"source_dbm": -10}, False)
    assert np.ravel(at_port(reading, BENCH)) == approx([1e8, -10 - 20 - 4, 90 - 30])
    _, level_dbm, phase_deg = at_port(sweep([-1, -2, -3]), BENCH)
    assert level_dbm == approx([-1, -2, -3]) and np.isnan(phase_deg).all()


def test_each_position_keeps_its_highest_and_the_sweep_that_rose_most_is_named():
    found = earlier(
        sweep([-80, -79.5, -60], number=4),
        sweep([-90, -90, -70], number=5, overloaded=True),
        sweep([-90, -90, -60], place=(2, "difference"), number=6, overloaded=True),
    )
    assert found.readings.frequency_hz.tolist() == [101e6, 102e6]
    assert found.readings.level_dbm.tolist() == [
        [[-79.5, -80], [-80, -80]],
        [[-60, -80], [-80, -60]],
    ]
    assert (found.number.tolist(), found.overloaded.tolist()) == ([4, 4], [False, False])
    assert (found.detector.tolist(), found.rbw_hz.tolist()) == ([3, 3], [1e5, 1e5])


@pytest.mark.parametrize(
    ("stage", "old", "counts"),
    [
        ("scan", True, True),
        ("scan", False, True),
        ("repeat", True, True),
        ("repeat", False, False),
        ("ambient", True, False),
    ],
)
def test_which_sweeps_count(stage, old, counts):
    assert bool(earlier(sweep([-60] * 3, stage=stage, old=old))) == counts


@pytest.mark.parametrize(
    ("reading", "scans_db", "doubtful"),
    [
        (sweep([-60] * 3, overloaded=True), 0, True),
        (sweep([-90] * 3, first_dbm=[-60] * 3, stage="repeat", old=False), 0, True),
        (sweep([-60] * 3, attenuation_db=20), 10, True),
        (sweep([-60] * 3, attenuation_db=10), 10, False),
    ],
)
def test_an_overloaded_or_noisier_sweep_is_doubtful(reading, scans_db, doubtful):
    assert earlier(reading, attenuation_db=scans_db).overloaded.tolist() == [doubtful] * 3


@pytest.mark.parametrize(
    ("rbw_hz", "off_hz", "counts"),
    [(1e5, 1e5, True), (1e5, -1.01e5, False), (0, 99, True), (0, 105, False)],
)
def test_a_point_counts_within_an_rbw_of_the_scans(rbw_hz, off_hz, counts):
    assert bool(earlier(sweep([-60], [101e6 + off_hz]), rbw_hz=[rbw_hz] * 3)) == counts


@pytest.mark.parametrize(
    ("hz", "rbw_hz", "at_hz"), [(1e9, 120e3, 1e9), (1e9, 1e6, 1e9 + 1), (1e9 - 1e4, 1e6, 1e9)]
)
def test_an_edge_goes_to_the_band_of_its_own_rbw(hz, rbw_hz, at_hz):
    for grid in (
        {"hz": [9e8, 1e9, 1e9 + 1], "rbw_hz": [120e3, 120e3, 1e6]},
        {"hz": [1e9, 1e9 + 1, 2e9], "rbw_hz": [120e3, 1e6, 1e6]},
    ):
        found = earlier(sweep([-60], [hz], rbw_hz=rbw_hz), **grid)
        assert found.readings.frequency_hz.tolist() == [at_hz]


def final(place, weighted_dbm, witness_dbm=-50, hz=1e8, old=False, **settings):
    """With a peak of −45 dBm beside it. Markers are stored as the analyser read them."""
    gain_db = GAINS_DB[place[1], "analyser"]
    settings["markers"] = [
        {"detector": "peak", "level_dbm": -45 + gain_db},
        {"detector": "quasi-peak", "level_dbm": weighted_dbm + gain_db},
    ]
    settings["witness_dbm"] = witness_dbm and witness_dbm + gain_db
    return sweep([weighted_dbm], [hz], "final", place, old=old, spot_hz=hz, **settings)


def finals(*readings, positions=1, channels=("sum",)):
    return final_stages(run_of(readings), BENCH, positions, channels)


def test_final_readings_by_line_detector_position_and_channel():
    places = [(position, channel) for position in (1, 2) for channel in CHANNELS]
    whole = [final(place, -60 - i, -50 - i, hz=2e8) for i, place in enumerate(places)]
    under_way = [final(place, -10) for place in places[:3]]
    found = finals(*whole, *under_way, positions=2, channels=CHANNELS)
    stage, witness = found["final"], found["witness"].readings
    assert [DETECTORS[rank] for rank in stage.detector] == ["peak", "quasi-peak"]
    assert stage.readings.frequency_hz.tolist() == [2e8, 2e8]
    assert stage.readings.level_dbm.tolist() == [[[-45, -45]] * 2, [[-60, -61], [-62, -63]]]
    assert witness.level_dbm.tolist() == [[[-50, -51], [-52, -53]]]
    assert stage.spot and witness.channels == CHANNELS
    assert not np.any([stage.rbw_hz, stage.overloaded, stage.attenuation_db, stage.dwell_s])


def test_of_finals_taken_again_the_highest_stands_under_the_newest_settings():
    stage = finals(
        final((1, "sum"), -55, old=True, overloaded=True, rbw_hz=1e6, sweep_time_s=0.1),
        final((1, "sum"), -65, rbw_hz=120e3, attenuation_db=10, sweep_time_s=2),
        final((2, "sum"), -66, rbw_hz=120e3, attenuation_db=20, sweep_time_s=1),
        positions=2,
    )["final"]
    assert stage.readings.level_dbm[1].tolist() == [[-55], [-66]]
    settings = stage.rbw_hz, stage.overloaded, stage.attenuation_db, stage.dwell_s
    assert [one[1] for one in settings] == [120e3, False, 20, 1]


def test_a_replaced_final_stands_though_its_line_was_not_finished():
    found = finals(final((1, "sum"), -55, None, old=True, overloaded=True), positions=2)
    read_dbm, unread_dbm = found["final"].readings.level_dbm[1].ravel()
    assert read_dbm == -55 and unread_dbm < -200 and found["final"].overloaded.all()
    assert (found["witness"].readings.level_dbm < -200).all()


def test_a_final_with_no_peak_beside_it_witnesses_only_its_own_position():
    def bare(old):
        settings = {"spot_hz": 1e8, "detector": "average", "first_dbm": [-58, -70]}
        return sweep([-70, -60], [1e8, 1.001e8], "final", old=old, **settings)

    found = finals(bare(old=False))
    assert list(found) == ["final"] and found["final"].detector.tolist() == [0]
    assert found["final"].readings.level_dbm.tolist() == [[[-58]]]
    own_dbm, unread_dbm = finals(bare(old=True), positions=2)["witness"].readings.level_dbm.ravel()
    assert own_dbm > 200 and unread_dbm < -200


def test_every_line_has_its_finals_in_rising_order():
    stage = finals(final((1, "sum"), -60, hz=2e8), final((1, "sum"), -60))["final"]
    assert stage.readings.frequency_hz.tolist() == [1e8, 1e8, 2e8, 2e8]
