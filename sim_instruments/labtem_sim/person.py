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
    "RIGHT": (1, 0, 0), "LEFT": (-1, 0, 0), "TOP": (0, 1, 0),
    "BOTTOM": (0, -1, 0), "FRONT": (0, 0, 1), "BACK": (0, 0, -1),
}  # fmt: skip
_NUMBER = r"([\d.]+)"


def _angle(pattern: str, text: str) -> float:
    """Anticlockwise, seen from the tip of an axis, is a right-handed turn about it."""
    match = re.search(pattern.format(f"{_NUMBER}° (anti)?clockwise"), text)
    return float(match[1]) * (1 if match[2] else -1) if match else 0.0


class Operator(Twin):
    """DO carries an instruction. WATCH, READ and STATE ask what the operator sees."""

    report: Callable[[], dict[str, Any]]
    found_rf_on = 0

    def unknown(self, line: str) -> Reply:
        return "WHAT?"

    @command("DO (.*)")
    def follow(self, text: str) -> Reply:
        world = self.world
        self.found_rf_on += any(carrier.on for carrier in world.carriers.values())
        if match := re.search(r"its (\w+) face up and its (\w+) face toward the port", text):
            up, front = np.array(_NORMALS[match[1]]), np.array(_NORMALS[match[2]])
            placed = np.linalg.inv(np.column_stack([np.cross(up, front), up, front]))
            tilt = about("z", _angle("Tilt it {} as seen from the port", text))
            world.stage.place(
                about("y", _angle("Turn it {} as seen from above", text)) @ tilt @ placed
            )
            world.counts["placement"] += 1
        elif match := re.match(r"Switch the EUT (on|off)", text):
            world.eut_on = match[1] == "on"
        elif match := re.search(rf"{_NUMBER} cm from the test point toward port (a|b)", text):
            world.shift_m = float(match[1]) / 100 * (1 if match[2] == "a" else -1)
        elif match := re.search(
            rf"{_NUMBER} cm (left|right) of and {_NUMBER} cm (above|below)", text
        ):
            across = float(match[1]) / 100 * (1 if match[2] == "right" else -1)
            self.transmitter.probe_at_m = (
                across,
                float(match[3]) / 100 * (1 if match[4] == "above" else -1),
            )
        elif "probe at the test point" in text:
            self.transmitter.probe_at_m = (0.0, 0.0)
        elif text.startswith("Connect"):
            through = "VNA port 1 to the cell" in text
            world.cabling = (
                "through" if through else "generators" if "VNA input R1" in text else "normal"
            )
        elif "zero mark" in text:
            for axis in world.stage.axes.values():
                axis.turn_by_hand_to(0)
        elif "back to normal" not in text:
            return "WHAT?"
        return "DONE"

    @command("WATCH")
    def watch(self) -> Reply:
        return "UPSET" if self.transmitter.eut_upset() else "FINE"

    @command("READ")
    def read(self) -> Reply:
        return " ".join(f"{value:.4g}" for value in self.transmitter.probe_v_m())

    @command("STATE")
    def state(self) -> Reply:
        return json.dumps(self.report())
