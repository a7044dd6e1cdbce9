"""The probe's readings as fields over the grid, for one watt."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from labtem.actions.probe import frequency_of
from labtem.actions.transmitter import Transmitter
from labtem.config.bench import Bench
from labtem.procedures.field_verification.sequence import FieldVerificationSequence
from labtem.store.reading import Reading
from labtem.units import Array, to_watts


@dataclass(frozen=True, eq=False)
class Grid:
    """V/m per √W of forward and of net power, each as (frequencies, points, axes)."""

    by_forward: Array
    by_net: Array

    @classmethod
    def of(
        cls, readings: Iterable[Reading], sequence: FieldVerificationSequence, bench: Bench
    ) -> "Grid":
        empty = np.zeros((len(sequence.listed_hz), len(sequence.grid_m), 3))
        return cls(empty, empty).with_readings(readings, sequence, bench)

    def with_readings(
        self, readings: Iterable[Reading], sequence: FieldVerificationSequence, bench: Bench
    ) -> "Grid":
        """Each takes the place of whatever came before it at its point and frequency."""
        by_forward, by_net = self.by_forward.copy(), self.by_net.copy()
        probe_scale = sequence.probe_scale()
        for reading in readings:
            row, point = sequence.index_of(frequency_of(reading)), reading.key.position - 1
            transmitter = Transmitter(bench, sequence.listed_hz[row])
            settled = transmitter.gauge.settled(reading)
            forward_w, net_w = to_watts([settled.forward_dbm, settled.net_dbm])
            field_v_m = reading.arrays["probe_v_m"] * probe_scale[row]
            by_forward[row, point] = field_v_m / np.sqrt(forward_w)
            by_net[row, point] = field_v_m / np.sqrt(net_w)
        return Grid(by_forward, by_net)
