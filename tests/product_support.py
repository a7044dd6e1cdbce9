"""Product-like EUTs solved by NEC-2: their readings in an ideal cell, and their true fields."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from labtem.analysis.readings import Readings, Stage
from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.procedures.emission.field import SiteField
from labtem.procedures.emission.sequence import EmissionSequence

PRODUCTS = Path(__file__).parent / "data" / "products"


@dataclass(frozen=True)
class Site:
    """The highest field over a ground plane at each frequency, and where it is, if known."""

    field_dbuv_m: np.ndarray
    angle_deg: np.ndarray | None
    height_m: np.ndarray | None
    polarisation: np.ndarray | None


class Product:
    def __init__(self, path):
        self._entry = entry = json.loads(path.read_text(encoding="utf-8"))
        self.name = path.stem
        self.e0 = entry["e0"]
        self.size_m = tuple(entry["size_m"])
        self.clocks = entry["clocks"]
        self.frequency_hz = np.array(entry["frequency_hz"], float)
        self.schemes = tuple(entry["level_dbm"])
        free_space = entry.get("free_space_3_m_dbuv_m")
        self.free_space_3_m_dbuv_m = np.array(free_space) if free_space else None

    def __repr__(self):
        return self.name

    @property
    def ka(self):
        """With `a` as half the diagonal of the stated box."""
        return np.pi * self.frequency_hz / 299_792_458 * np.linalg.norm(self.size_m)

    def readings(self, scheme, phase=True):
        """Only `gtem-12` has phases, and only for an EUT with one clock."""
        phase_deg = self._entry["phase_deg"].get(scheme) if phase else None
        return Readings(self.frequency_hz, self._entry["level_dbm"][scheme], phase_deg)

    def site(self, distance_m):
        """At 10 m or 3 m."""
        keys = ("site_field_dbuv_m", "site_angle_deg", "site_height_m", "site_polarisation")
        entry, distance = self._entry, f"{distance_m:g}"
        return Site(*(np.array(entry[key][distance]) if key in entry else None for key in keys))


def product(name_of_set, name):
    return Product(PRODUCTS / name_of_set / f"{name}.json")


@cache
def products(name_of_set):
    """All of `development`, `held-out`, `reference`, `cables` or `worlds`."""
    paths = sorted((PRODUCTS / name_of_set).glob("*.json"))
    assert paths, f"no products in {name_of_set}"
    return [Product(path) for path in paths]


def site_field(readings, scheme, size_m, distance_m=10, ground_plane=True, **keys):
    """As an analysis of these readings finds it, in a cell whose e0 is 9."""
    data = {
        "scheme": scheme,
        "eut": {"size": [f"{side_m} m" for side_m in size_m]},
        "site": {"distance": f"{distance_m} m", "ground_plane": ground_plane},
    }
    document, count = Document.of_options(), len(readings.frequency_hz)
    bench = document.parse(Bench, {"name": "ideal", "cell": {"kind": "gtem", "e0": 9}})
    scan = Stage(readings, np.full(count, 3), np.zeros(count), np.zeros(count, bool), spot=True)
    return SiteField({"scan": scan}, document.parse(EmissionSequence, data | keys), bench)


@cache
def errors_db(product, scheme, distance_m, ground_plane=True):
    """(4, frequencies): the standard's, low, likely and high fields, less NEC's."""
    found = site_field(product.readings(scheme), scheme, product.size_m, distance_m, ground_plane)
    predicted = found.predicted_along(None)
    true = product.site(distance_m).field_dbuv_m if ground_plane else product.free_space_3_m_dbuv_m
    edges = predicted.low_dbuv_m, predicted.field_dbuv_m, predicted.high_dbuv_m
    return np.array([found.scan_dbuv_m, *edges]) - true
