"""What GRBL's and grblHAL's numbered alarms and errors mean, and what to do about them."""

from labtem_drivers.roles import AxisError, DriverError, SetupError

_ALARMS = {
    "1": "an axis ran into a limit switch; check `min`, `max` and the switch's wiring",
    "2": "the target is beyond the soft limits; check `min`, `max`, `home_angle` and $130-$132",
    "3": "it was reset while moving, and may have lost steps",
    "4": "a probe was already touching",
    "5": "a probe touched nothing",
    "6": "homing was cut short by a reset",
    "7": "the safety door opened during homing",
    "8": "homing could not back off the switch; raise the pull-off, $27, or check $5",
    "9": "homing found no switch; check the switches and $23, and note that a stock build "
    "homes Z first, and then X and Y, whether or not they are fitted",
    "10": "the emergency stop is pressed (grblHAL), or a second motor found no switch (GRBL)",
    "11": "it must be homed first; set `homing = true`",
    "12": "a limit switch is pressed; move the axis off it",
    "17": "a motor's driver reports a fault",
}
# Sending the line again cannot cure these.
_SETUP_ERRORS = {
    "5": "homing is off; set $22=1, or `homing = false`",
    "7": "its stored settings were unreadable, and it went back to its defaults; set them again",
    "13": "the safety door is open",
    "15": "the target is beyond its travel, $130-$132",
    "45": "a limit switch is pressed; move the axis off it",
    "46": "it must be homed first; set `homing = true`",
    "50": "the emergency stop is pressed",
}
_ERRORS = {
    "1": "a word has no letter",
    "2": "a number is malformed",
    "3": "it does not know that $ command",
    "4": "a value may not be negative",
    "6": "the step pulse is too short",
    "8": "it is not idle",
    "9": "it is locked by an alarm",
    "10": "soft limits need homing to be on",
    "11": "the line is too long",
    "12": "the step rate is too high",
    "14": "the text is too long to store",
    "16": "the jog is malformed",
    "17": "laser mode needs a PWM output",
    "20": "it does not know that G-code",
    "21": "two words of the line conflict",
    "22": "it has no feed rate",
    "79": "it must be reset after a critical alarm",
}
_G_CODE_ERRORS = range(23, 39)


def alarm(line: str) -> AxisError:
    """The exception for a line `ALARM:n`."""
    meaning = _ALARMS.get(line.partition(":")[2], "see the firmware's list of alarms")
    return AxisError(f"it raised {line[:60]}: {meaning}")


def refusal(line: str) -> SetupError | DriverError:
    """The exception for a line `error:n`."""
    code = line.partition(":")[2]
    if code in _SETUP_ERRORS:
        return SetupError(f"it answers {line}: {_SETUP_ERRORS[code]}")
    meaning = _ERRORS.get(code, "see the firmware's list of errors")
    if code.isdecimal() and int(code) in _G_CODE_ERRORS:
        meaning = "the words of the G-code do not fit together"
    return DriverError(f"it answers {line[:60]}: {meaning}")
