"""A simulated operator, who is given nothing but the words that a person would be shown."""

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from labtem_sim.motion import about
from labtem_sim.twin import Reply, Twin, command

# Outward normals in the EUT's frame. Whoever looks at the front has +x′ on their right.
_NORMALS = {
    "RIGHT": (1, 0, 0),
    "LEFT": (-1, 0, 0),
    "TOP": (0, 1, 0),
    "BOTTOM": (0, -1, 0),
    "FRONT": (0, 0, 1),
    "BACK": (0, 0, -1),
}
_INSTRUCTION_S = 20.0
_NUMBER = r"([\d.]+)"
_PLACE_EUT = r"its (\w+) face up and its (\w+) face toward the (?:port|horn|antenna)"
_ON_AXIS = rf"on the \w+'s axis, with its [a-z ]+ {_NUMBER} m from"
_SHIFT_EUT = rf"{_NUMBER} cm from the test point toward port (a|b)"
_PLACE_PROBE = rf"{_NUMBER} cm (left|right) of and {_NUMBER} cm (above|below)"


def _turn_deg(pattern: str, text: str) -> float:
    """Anticlockwise, seen from the tip of an axis, is a right-handed turn about it."""
    match = re.search(pattern.format(f"{_NUMBER}° (anti)?clockwise"), text)
    if not match:
        return 0.0
    degrees, anticlockwise = match.groups()
    return float(degrees) if anticlockwise else -float(degrees)


def _offset_m(centimetres: str, positive: bool) -> float:
    metres = float(centimetres) / 100
    return metres if positive else -metres


def _eut_rotation(up_face: str, front_face: str, instruction: str) -> np.ndarray:
    """The EUT is set down on a face, then tilted, then turned."""
    up, front = np.array(_NORMALS[up_face]), np.array(_NORMALS[front_face])
    set_down = np.linalg.inv(np.column_stack([np.cross(up, front), up, front]))
    tilt = about("z", _turn_deg("Tilt it {} as seen from the (?:port|horn|antenna)", instruction))
    turn = about("y", _turn_deg("Turn it {} as seen from above", instruction))
    return turn @ tilt @ set_down


def _cabling(instruction: str) -> str:
    if "VNA port 1 to the cell" in instruction:
        return "through"
    if "VNA input R1" in instruction:
        return "generators"
    return "normal"


class Operator(Twin):
    """DO carries an instruction. WATCH, READ and STATE ask what the operator sees."""

    report: Callable[[], dict[str, Any]]
    found_rf_on = 0

    def unknown(self, line: str) -> Reply:
        return "WHAT?"

    @command("DO (.*)")
    def follow(self, text: str) -> Reply:
        world = self.world
        amplifier = self.transmitter.amplifier
        amplifying = amplifier.controlled and amplifier.operating
        if amplifying or any(carrier.on for carrier in world.carriers.values()):
            self.found_rf_on += 1
        world.clock.let_pass(_INSTRUCTION_S)
        if "back to normal" in text or text.startswith("Switch the EUT"):
            self.transmitter.victim.reset()
        if match := re.search(_PLACE_EUT, text):
            up_face, front_face = match.groups()
            world.stage.place(_eut_rotation(up_face, front_face, text))
            world.counts["placement"] += 1
        elif text.startswith("Clamp the board in the cell's wall"):
            # The wall is the floor under the septum, so from outside it is seen from below.
            world.stage.place(about("y", -_turn_deg("marked edge {} from the port", text)))
            world.counts["placement"] += 1
        elif match := re.match(r"Switch the EUT (on|off)", text):
            world.eut_on = match[1] == "on"
        elif match := re.search(_SHIFT_EUT, text):
            shift_cm, port = match.groups()
            world.shift_m = _offset_m(shift_cm, positive=port == "a")
        elif match := re.search(_PLACE_PROBE, text):
            across_cm, side, up_cm, height = match.groups()
            self.transmitter.probe_at_m = (
                _offset_m(across_cm, positive=side == "right"),
                _offset_m(up_cm, positive=height == "above"),
            )
        elif match := re.search(_ON_AXIS, text):
            world.source_distance_m = float(match[1])
        elif "probe at the test point" in text or "at the centre of the waveguide" in text:
            self.transmitter.probe_at_m = (0.0, 0.0)
        elif match := re.match("Fix the reference antenna to the (EUT|turntable)", text):
            world.antenna_fixed_to = match[1].lower()
        elif text.startswith("Connect"):
            world.cabling = _cabling(text)
        elif "zero mark" in text:
            for axis in world.stage.axes.values():
                axis.turn_by_hand_to(0)
        elif "back to normal" not in text and not text.startswith(("Watch the EUT", "Set up the")):
            return "WHAT?"
        return "DONE"

    @command(r"WATCH(?: (\d+\.?\d*))?")
    def watch(self, seconds: str | None) -> Reply:
        """So many seconds pass in the world while the operator watches."""
        return "UPSET" if self.transmitter.eut_upset(float(seconds or 0)) else "FINE"

    @command("READ")
    def read(self) -> Reply:
        return " ".join(f"{value:.4g}" for value in self.transmitter.probe_v_m())

    @command("STATE")
    def state(self) -> Reply:
        return json.dumps(self.report())
