"""An EUT as thin wires in its own frame (x′, y′ up, z′ front), and a lattice to draw it on."""

import itertools
from dataclasses import dataclass, field

import numpy as np

LIGHT = 299_792_458


@dataclass
class Model:
    ends_m: np.ndarray  # (segments, 2, 3)
    radius_m: np.ndarray  # (segments,)
    clocks: list  # for each unlocked clock, its feeds as {segment: volts}
    size_m: np.ndarray
    source_ohm: float = 50.0

    @property
    def lengths_m(self):
        return np.linalg.norm(self.ends_m[:, 1] - self.ends_m[:, 0], axis=1)

    @property
    def reach_m(self):
        return np.linalg.norm(self.ends_m, axis=2).max()

    @property
    def highest_hz(self):
        """Where the longest segment, and so the grid's pitch, is a tenth of a wavelength."""
        return LIGHT / (10 * self.lengths_m.max())


@dataclass
class Drawing:
    """Points are in pitches. Wires that share an end are joined."""

    pitch_m: float
    segments: dict = field(default_factory=dict)
    clocks: list = field(default_factory=lambda: [{}])
    case: tuple | None = None  # the corners of a plastic case, if it is larger than the wires
    outside: set = field(default_factory=set)  # a cable, which the stated size leaves out

    @staticmethod
    def key(start, end):
        return tuple(sorted(tuple(np.round(point, 6) + 0.0) for point in (start, end)))

    def wire(self, *points):
        """Through the points, in segments of at most a pitch. Returns the segments."""
        keys = []
        for start, end in itertools.pairwise(np.array(points, float)):
            count = int(np.ceil(np.linalg.norm(end - start) - 1e-6))
            nodes = np.linspace(start, end, count + 1)
            keys += [self.key(*pair) for pair in itertools.pairwise(nodes)]
        self.segments.update(dict.fromkeys(keys))
        return keys

    def plate(self, low, high):
        """A grid between two corners that share one coordinate."""
        for node in itertools.product(*(range(a, b + 1) for a, b in zip(low, high, strict=True))):
            for step in np.eye(3, dtype=int):
                if np.all(node + step <= high):
                    self.wire(node, node + step)

    def box(self, high):
        for axis in np.eye(3, dtype=int):
            self.plate((0, 0, 0), high - axis * high)
            self.plate(axis * high, high)

    def cut(self, start, end):
        self.segments.pop(self.key(start, end), None)

    def feed(self, segment, volts=1.0):
        self.clocks[-1][segment] = volts

    def unlock(self):
        """Give each feed a clock of its own."""
        self.clocks = [{key: 1.0} for feeds in self.clocks for key in feeds]

    def model(self, rotation, random):
        """Turned, and in a box up to 30 % larger than itself that is centred on the origin."""
        keys = list(self.segments)
        ends_m = np.array(keys) @ rotation.T * self.pitch_m
        inside = ends_m[[key not in self.outside for key in keys]].reshape(-1, 3)
        if self.case:
            inside = np.vstack([inside, np.array(self.case) @ rotation.T * self.pitch_m])
        low, high = inside.min(axis=0), inside.max(axis=0)
        radius_m = self.pitch_m / 9
        spare_m = random.choice([0, 0.1, 0.3]) * (high - low)
        walls_m = radius_m + random.uniform(0, spare_m / 2, (2, 3))
        low, high = low - walls_m[0], high + walls_m[1]
        return Model(
            ends_m - (low + high) / 2,
            np.full(len(keys), radius_m),
            [{keys.index(key): volts for key, volts in feeds.items()} for feeds in self.clocks],
            np.ceil((high - low) * 1000) / 1000,
            float(random.choice([10, 25, 50, 100])),
        )
