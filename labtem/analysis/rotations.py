"""Rotations from the EUT's frame to the cell's: x across, y up, z toward port a."""

import numpy as np

from labtem.units import Array

X, Y, Z = np.eye(3)
DIAGONAL = np.ones(3) / np.sqrt(3)

# Left and right are as seen by someone who looks at the EUT's front.
FACES = {"top": Y, "front": Z, "right": X, "bottom": -Y, "back": -Z, "left": -X}


def rotation(axis: Array, angle_deg: float) -> Array:
    """The right-handed turn about a unit vector (Rodrigues' formula)."""
    angle = np.radians(angle_deg)
    x, y, z = axis
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def orientation(up: str, toward_port: str, tilt_deg: float = 0, turn_deg: float = 0) -> Array:
    """Two faces placed, then a tilt about the cell's z, then a turn about its y."""
    top, front = FACES[up], FACES[toward_port]
    if top @ front:
        raise ValueError(f"the {up} face cannot be up while the {toward_port} faces the port")
    placed = np.array([np.cross(top, front), top, front])
    return rotation(Y, turn_deg) @ rotation(Z, tilt_deg) @ placed


# P1, P2, P3: the EUT's (x′y′z′), (y′z′x′), (z′x′y′) along the cell's (x y z).
ORTHO = [orientation("top", "front"), orientation("front", "right"), orientation("right", "top")]
