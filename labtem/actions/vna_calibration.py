"""What the VNA's calibration, as stored with each reading, means for a result."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from labtem.analysis.verdict import Check, CheckOutcome, Judgement
from labtem.config.bench import Bench
from labtem.config.paths import SignalPath
from labtem.store.reading import Reading
from labtem.units import hertz

_CORRECTED = {"full", "interpolated", "on"}
_WARNINGS = {
    "interpolated": "The VNA's calibration was interpolated for {}; calibrate it at these very "
    "frequencies for its stated accuracy.",
    "unknown": "The VNA did not tell whether it was calibrated for {}; check that on its screen.",
}


@dataclass(frozen=True)
class CalibrationFindings:
    """`doubts` forbid a pass. Readings that were stored without the state give no findings."""

    doubts: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __add__(self, other: "CalibrationFindings") -> "CalibrationFindings":
        return CalibrationFindings(self.doubts + other.doubts, self.warnings + other.warnings)

    @property
    def checks(self) -> list[Check]:
        if not self.doubts:
            return []
        return [Check.not_made("VNA calibration", " ".join(dict.fromkeys(self.doubts)))]

    def added_to(self, judgement: Judgement) -> Judgement:
        """Readings that cannot earn a pass cannot prove a failure either."""
        if not self.doubts:
            return judgement
        in_doubt = [
            replace(check, outcome=CheckOutcome.NOT_MADE)
            if check.outcome is CheckOutcome.FAILED
            else check
            for check in judgement.checks
        ]
        return replace(judgement, checks=(*self.checks, *in_doubt))


def needing_calibration(readings: Iterable[Reading]) -> CalibrationFindings:
    """For readings that mean nothing unless the VNA corrected them."""
    by_state = _by_state(readings)
    return _whatever_the_use(by_state) + CalibrationFindings(_lacking(by_state))


def through_paths(readings: Iterable[Reading], bench: Bench) -> CalibrationFindings:
    """For readings to which a path's corrections apply. Each cable must be counted once."""
    by_channel: dict[str, list[Reading]] = defaultdict(list)
    for reading in readings:
        if "calibration" in reading.settings:
            by_channel[reading.key.channel].append(reading)
    findings = CalibrationFindings()
    for channel, of_channel in by_channel.items():
        by_state = _by_state(of_channel)
        findings += _whatever_the_use(by_state) + _counted(by_state, bench.path(channel, "vna"))
    return findings


def _by_state(readings: Iterable[Reading]) -> dict[str, list[Reading]]:
    by_state: dict[str, list[Reading]] = defaultdict(list)
    for reading in readings:
        if state := reading.settings.get("calibration"):
            by_state[state].append(reading)
    return dict(by_state)


def _named(readings: list[Reading]) -> str:
    """As in 'S11, S21 from 1 MHz to 1 GHz'."""
    parameters = ", ".join(dict.fromkeys(one.settings["parameter"] for one in readings))
    frequency_hz = np.concatenate([one.arrays["frequency_hz"] for one in readings])
    low, high = hertz(frequency_hz.min()), hertz(frequency_hz.max())
    return f"{parameters} at {low}" if low == high else f"{parameters} from {low} to {high}"


def _whatever_the_use(by_state: dict[str, list[Reading]]) -> CalibrationFindings:
    doubts = []
    if invalid := by_state.get("invalid"):
        doubts.append(f"The VNA's calibration was not valid for {_named(invalid)}; renew it.")
    if "off" in by_state and _CORRECTED & by_state.keys():
        doubts.append("The VNA's calibration changed within the run, so its readings do not match.")
    warnings = [
        text.format(_named(by_state[state]))
        for state, text in _WARNINGS.items()
        if state in by_state
    ]
    return CalibrationFindings(tuple(doubts), tuple(warnings))


def _lacking(by_state: dict[str, list[Reading]]) -> tuple[str, ...]:
    if "off" not in by_state:
        return ()
    return (
        f"The VNA's correction was off for {_named(by_state['off'])}; calibrate it over the whole "
        "range, in a linear sweep, and measure again.",
    )


def _counted(by_state: dict[str, list[Reading]], path: SignalPath) -> CalibrationFindings:
    name = f"the VNA path of channel {path.channel}"
    corrected = bool(_CORRECTED & by_state.keys())
    if path.calibrated:
        return CalibrationFindings(_lacking(by_state))
    if corrected and path.calibrated is False:
        doubt = (
            f"The VNA's correction was on, but {name} says `calibrated = false`, so its cables "
            "are counted twice; turn correction off, or mend the path."
        )
        return CalibrationFindings((doubt,))
    if path.calibrated is False:
        return CalibrationFindings()
    if corrected and path.corrections:
        warning = (
            f"The VNA's correction was on, and {name} lists corrections too; any that the "
            "calibration includes is counted twice. List only what lies beyond its plane, and "
            "give the path `calibrated = true`."
        )
        return CalibrationFindings(warnings=(warning,))
    if "off" in by_state and not path.corrections:
        doubt = (
            f"The VNA's correction was off, and {name} lists no corrections, so its cables are "
            "not counted at all; calibrate the VNA, or list them."
        )
        return CalibrationFindings((doubt,))
    if "off" in by_state:
        warning = (
            f"The VNA's correction was off, so only the corrections of {name} were counted. If "
            "they are meant to be all, give the path `calibrated = false`."
        )
        return CalibrationFindings(warnings=(warning,))
    return CalibrationFindings()
