"""Which further positions would narrow the interval most."""

from dataclasses import dataclass, replace

import numpy as np

from labtem.analysis.prediction.couplings import CellView
from labtem.analysis.prediction.predictor import Predictor
from labtem.analysis.prediction.trial import Known
from labtem.analysis.rotations import orientation

_FACES = (("top", "front"), ("front", "right"), ("right", "top"))
_SQUARE, _DIAGONAL = (0, 90, 180, 270), (45, 135, 225, 315)
_WORTH_IT_DB = 0.1


@dataclass(frozen=True)
class MorePositions:
    """One hand placement, in the words of a sequence's [[positions]], and its turntable angles."""

    up: str
    toward_port: str
    tilt_deg: int
    turns_deg: tuple[int, ...]

    def __str__(self) -> str:
        turns = ", ".join(f"{turn}°" for turn in self.turns_deg)
        tilt = f", tilted {self.tilt_deg}°" if self.tilt_deg else ""
        return f"{self.up} up, {self.toward_port} toward the port{tilt}, turned {turns}"


_CANDIDATES = [
    MorePositions(up, toward_port, tilt_deg, turns_deg)
    for up, toward_port in _FACES
    for tilt_deg, turns_deg in ((0, _SQUARE), (0, _DIAGONAL), (45, _SQUARE), (135, _SQUARE))
]


def narrowing(
    predictor: Predictor, anchor: int, known: Known, most: int = 3
) -> tuple[list[MorePositions], float, float]:
    """The best placements, each chosen in turn; and the usual width in dB before and after."""
    chosen: list[MorePositions] = []
    before_db = width_db = predictor.at(anchor, known).usual_width_db
    for _ in range(most):
        extended = {more: _with(predictor, more) for more in _CANDIDATES if more not in chosen}
        widths_db = {more: one.at(anchor, known).usual_width_db for more, one in extended.items()}
        best = min(widths_db, key=lambda more: widths_db[more])
        if widths_db[best] > width_db - _WORTH_IT_DB:
            break
        chosen.append(_not_yet_read(predictor, best))
        predictor, width_db = extended[best], widths_db[best]
    return chosen, before_db, width_db


def _not_yet_read(predictor: Predictor, more: MorePositions) -> MorePositions:
    def read(turn_deg: int) -> bool:
        turned = orientation(more.up, more.toward_port, more.tilt_deg, turn_deg)
        return bool(np.isclose(predictor.view.scheme.rotations, turned).all(axis=(1, 2)).any())

    return replace(more, turns_deg=tuple(turn for turn in more.turns_deg if not read(turn)))


def _with(predictor: Predictor, more: MorePositions) -> Predictor:
    view, turns_deg = predictor.view, _not_yet_read(predictor, more).turns_deg
    added = [orientation(more.up, more.toward_port, more.tilt_deg, turn) for turn in turns_deg]
    scheme = replace(view.scheme, rotations=np.array([*view.scheme.rotations, *added]))
    return replace(predictor, view=CellView(scheme, view.direction, view.channels))
