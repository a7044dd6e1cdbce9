"""What a final reading can vouch for, position by position."""

from dataclasses import dataclass

import numpy as np

from labtem.analysis.limits import CLEAR_OF_NOISE_DB
from labtem.units import Array

REPEATABLE_DB = 1.0
LOST_DB = 3.0  # a peak this far under the prescan's is not the emission that the prescan saw
_DEEPEST_WEIGHTING_DB = 30.0  # stands in for a noise floor that is not known


@dataclass(frozen=True, eq=False)
class Dwell:
    """One final reading. Each array has a level in dBm for each position and channel.

    `highest` is the highest peak ever seen of the line. `witness` is the peak that stood both
    before and after the dwell, or None if no peak was read then. `floor` is NaN where unknown.
    """

    final: Array
    highest: Array
    witness: Array | None
    floor: Array

    def upper_bound_dbm(self) -> Array:
        """The final reading where it saw the line, and what the line may be where it did not."""
        strongest_dbm = self.highest.max()
        unknown_dbm = strongest_dbm - _DEEPEST_WEIGHTING_DB if self.witness is None else -np.inf
        floor_dbm = np.where(np.isnan(self.floor), unknown_dbm, self.floor)
        clear_of_noise = self.highest > floor_dbm + CLEAR_OF_NOISE_DB
        there = clear_of_noise | (self.highest > strongest_dbm - CLEAR_OF_NOISE_DB)
        witness_dbm = self.highest if self.witness is None else self.witness
        shortfall_db = np.where(there, self.highest - witness_dbm, 0)
        lost = shortfall_db > LOST_DB
        silent = there & (self.final <= floor_dbm + REPEATABLE_DB)
        heard = there & ~lost & ~silent
        # Where only the weighted reading sinks into noise, the other positions give its weighting.
        weighting_db = (self.final - witness_dbm)[heard].max() if heard.any() else 0.0
        silent_dbm = self.highest + weighting_db
        heard_dbm = self.final + np.maximum(shortfall_db - REPEATABLE_DB, 0)
        bound_dbm = np.select([lost, silent], [self.highest, silent_dbm], heard_dbm)
        highest_possible: Array = np.maximum(bound_dbm, self.final)
        return highest_possible
