"""What the generator, the meters and the bench file must agree on before a field is believed.

Each rule gives the cause of a disagreement, or None. Levelling stops on a cause, and the analysis
of stored readings makes it a check that was not made.
"""

import math
from dataclasses import dataclass, replace

from labtem.config.transmit import Transmit

GAIN_TOLERANCE_DB = 1.0  # for the errors of generator, coupler and sensor together
MOST_MISSING_DB = 10.0
MOST_COMPRESSION_DB = 1.0
MOST_DRIFT_DB = 0.5
E0_TOLERANCE_DB = 1.5
TABLE_SHORTFALL_DB = 2.0
TABLE_SURPLUS_DB = 6.0  # a table is set by the weaker points of a uniform area
OVER_FLOOR_DB = 20.0  # there a sensor's noise is 1 % of the power, which is 0.04 dB
# IEC 61000-4-3 and -4-20: from 1.8 times the field, a step down of 5.1 dB must give 3.1 to 5.1 dB.
SATURATION_FIELD_RATIO = 1.8
SATURATION_STEP_DB, LEAST_DROP_DB = 5.1, 3.1
REACHED_WITHIN_DB = 0.2
TERMINATION = "the termination"
_COARSE_SCATTER_DB = 0.5  # between two readings of an analyser or a probe
_PULSE_TOLERANCE_DB = 1.0
_LEAST_REFLECTION = 1e-3  # no coupler has 60 dB of directivity, so less is no reading
_CLEAR_RISE_DB, _LEAST_RESPONSE = 3.0, 0.05
_AM_TOLERANCE = 0.25  # of the rise in mean power
_METER_RESOLUTION_DB = 0.02


@dataclass(frozen=True, slots=True)
class Metered:
    """One look at a gauge, referred to the cell's input. Only power sensors see a reflection.

    The sensors' floors, where the bench states them, are referred to the cell's input too.
    """

    generator_dbm: float
    forward_dbm: float
    net_dbm: float
    by_voltage: bool = False
    forward_floor_dbm: float = -math.inf
    reflected_floor_dbm: float = -math.inf
    instrument: str = ""  # if it is none of the meters
    reads_peak: bool = False
    feed_db: float = 0.0
    tolerance_db: float = GAIN_TOLERANCE_DB

    @property
    def gain_db(self) -> float:
        """The amplifier's."""
        return self.forward_dbm - self.generator_dbm - self.feed_db

    @property
    def sees_reflection(self) -> bool:
        return not (self.by_voltage or self.instrument)

    @property
    def reflection(self) -> float:
        absorbed_share = 10 ** (min(self.net_dbm - self.forward_dbm, 0) / 10)
        return math.sqrt(1 - absorbed_share)

    def rise_db(self, am_depth: float, duty: float = 1.0) -> float:
        """What a modulation should add to its reading."""
        if self.reads_peak:
            return 20 * math.log10(1 + am_depth)
        return am_rise_db(am_depth) + 10 * math.log10(duty)

    def carrier(self, am_depth: float, duty: float = 1.0) -> "Metered":
        """Of a look that was taken with the modulation on."""
        rise_db = self.rise_db(am_depth, duty)
        return replace(
            self,
            forward_dbm=self.forward_dbm - rise_db,
            net_dbm=self.net_dbm - rise_db,
            reflected_floor_dbm=self.reflected_floor_dbm - min(rise_db, 0),
        )

    @property
    def sensor(self) -> str:
        return self.instrument or ("voltmeter" if self.by_voltage else "forward power sensor")


def unreadable(metered: Metered) -> str | None:
    if math.isfinite(metered.generator_dbm + metered.forward_dbm + metered.net_dbm):
        return None
    return "the generator or a meter gave a reading that is no number"


def in_the_noise(metered: Metered) -> str | None:
    if metered.forward_dbm >= metered.forward_floor_dbm:
        return None
    return (
        "the forward power sensor reads under transmit.forward.floor, so only its noise: a dead "
        "sensor, a loose cable, or an amplifier that is off"
    )


def too_near_the_floor(forward_dbm: float, floors_dbm: dict[str, float]) -> str | None:
    """The reflected sensor must be able to show 1 % of the forward power."""
    for arm, floor_dbm in floors_dbm.items():
        if (short_db := floor_dbm + OVER_FLOOR_DB - forward_dbm) > 0:
            return (
                f"the power is {short_db:.1f} dB too weak for the {arm} sensor, since it must be "
                f"{OVER_FLOOR_DB:g} dB over transmit.{arm}.floor; use a tighter coupler, a more "
                "sensitive sensor or a stronger field"
            )
    return None


def too_much_gain(metered: Metered, given: Transmit, load: str = TERMINATION) -> str | None:
    over_db = metered.gain_db - given.amplifier_gain
    if over_db <= metered.tolerance_db:
        return None
    return (
        f"the {metered.sensor} reads {over_db:.1f} dB more than the generator's level and "
        f"transmit.amplifier_gain ({given.amplifier_gain:g} dB) can make, so the field may be that "
        f"much weaker than it seems; check that gain, the sensor's corrections and {load}"
    )


def too_little_gain(metered: Metered, given: Transmit) -> str | None:
    """A pad that nobody knows of makes the field stronger than it seems."""
    least_db, _ = given.gains_db
    if metered.gain_db >= least_db - metered.tolerance_db:
        return None
    return (
        f"the {metered.sensor} shows a gain of {metered.gain_db:.1f} dB where {least_db:g} to "
        f"{given.amplifier_gain:g} dB is expected, so the field may be stronger than it seems; "
        "look for a pad or a coupler that the bench file lacks, or if the amplifier's gain is "
        "that low, say so in transmit.least_gain"
    )


def no_power(metered: Metered, given: Transmit) -> str | None:
    """Too little gain to go on. Short of that, meters with no stated least gain may finish."""
    missing_db = given.amplifier_gain - metered.gain_db
    shortfall = too_little_gain(metered, given)
    if shortfall and missing_db > MOST_MISSING_DB:
        amount = f"{missing_db:.0f} dB less than it should" if missing_db < 200 else "nothing"
        return (
            f"the {metered.sensor} reads {amount}: a dead {metered.instrument or 'sensor'}, "
            "a loose cable, or an amplifier that is off"
        )
    return None if given.least_gain is None and not metered.instrument else shortfall


def compression_db(first: Metered, last: Metered) -> float:
    return first.gain_db - last.gain_db


def not_following(
    first: Metered, last: Metered, most_compression_db: float = MOST_COMPRESSION_DB
) -> str | None:
    asked_db = last.generator_dbm - first.generator_dbm
    got_db = last.forward_dbm - first.forward_dbm
    if asked_db > _CLEAR_RISE_DB and got_db < _LEAST_RESPONSE * asked_db:
        return f"the {last.sensor} did not follow a rise of {asked_db:.1f} dB: a dead sensor"
    if asked_db - got_db > most_compression_db:
        return (
            f"amplifier compression: its output rose {got_db:.1f} dB for {asked_db:.1f} dB "
            "at its input"
        )
    return None


def high_reflection(metered: Metered, given: Transmit, load: str = TERMINATION) -> str | None:
    if metered.reflection <= given.max_reflection:
        return None
    return (
        f"high reflection: {metered.reflection:.2f} is over {given.max_reflection:g}; check {load}"
    )


def no_reflection(metered: Metered) -> str | None:
    if not metered.sees_reflection or metered.reflection >= _LEAST_REFLECTION:
        return None
    least_dbm = metered.forward_dbm + 20 * math.log10(_LEAST_REFLECTION)
    if least_dbm < metered.reflected_floor_dbm:
        return None  # a good termination reflects less than this sensor can show
    cause = "the reflected power sensor reads nothing: a dead sensor or a loose cable"
    if math.isinf(metered.reflected_floor_dbm):
        cause += ", or a reflection under its floor, which transmit.reflected.floor can state"
    return cause


def am_rise_db(depth: float) -> float:
    """With headroom, AM raises the mean power by 1 + m²/2."""
    return 10 * math.log10(1 + depth**2 / 2)


def wrong_modulation(
    carrier: Metered, modulated: Metered, depth: float, duty: float = 1.0
) -> str | None:
    expected_db, rise_db = carrier.rise_db(depth, duty), modulated.forward_dbm - carrier.forward_dbm
    what = "peak power" if carrier.reads_peak else "mean power"
    if not depth:
        # Pulses that never came on must not pass for long ones.
        tolerance_db = min(_PULSE_TOLERANCE_DB, -expected_db / 2) or _PULSE_TOLERANCE_DB
        if abs(rise_db - expected_db) <= tolerance_db:
            return None
        return (
            f"the pulses changed the {what} by {rise_db:+.1f} dB, not {expected_db:+.1f} dB: a "
            "generator that does not pulse as asked, or an instrument that misreads pulses"
        )
    resolution_db = _COARSE_SCATTER_DB if carrier.reads_peak else _METER_RESOLUTION_DB
    if abs(rise_db - expected_db) <= max(_AM_TOLERANCE * expected_db, resolution_db):
        return None
    causes = "amplifier compression at the crests, or a generator that does not modulate as asked"
    if carrier.by_voltage:
        causes += ", or a voltmeter that is not true-RMS"
    return f"AM raised the {what} by {rise_db:.2f} dB, not {expected_db:.2f} dB: {causes}"


def too_shallow_to_see(depth: float) -> str | None:
    if am_rise_db(depth) > 2 * _METER_RESOLUTION_DB:
        return None
    return (
        f"{100 * depth:g} % AM changes the mean power too little for a meter to confirm it; "
        "ask for at least 14 %, or none"
    )


def saturated(drop_db: float) -> str | None:
    """A linear amplifier is on the upper limit, so half of its readings are a little over."""
    if LEAST_DROP_DB <= drop_db <= SATURATION_STEP_DB + _COARSE_SCATTER_DB:
        return None
    cause = "the amplifier saturates; use a weaker field or a stronger amplifier"
    if not drop_db < LEAST_DROP_DB:
        cause = "the amplifier or what reads it is not linear"
    return (
        f"the power fell by {drop_db:.1f} dB for {SATURATION_STEP_DB} dB at the generator, where "
        f"{LEAST_DROP_DB} to {SATURATION_STEP_DB} dB is needed: {cause}"
    )


def not_held(before: Metered, after: Metered) -> str | None:
    change_db = max(after.forward_dbm - before.forward_dbm, after.net_dbm - before.net_dbm, key=abs)
    if abs(change_db) <= MOST_DRIFT_DB:
        return None
    return (
        f"the power changed by {change_db:+.1f} dB during the dwell: an amplifier that tripped "
        "or drifts, or a loose cable"
    )


def wrong_distance(distance_m: float, gaps_m: list[float], over_e0_db: float) -> str | None:
    """`gaps_m` lie between septum and walls. `over_e0_db` is √R/d over the cell's e0."""
    misfits_db = [abs(20 * math.log10(distance_m / gap_m)) for gap_m in gaps_m]
    if min(misfits_db, default=0) > E0_TOLERANCE_DB:
        return (
            f"transmit.distance ({distance_m:g} m) contradicts the cell's septum height "
            f"({gaps_m[0]:g} m); correct one of them"
        )
    if abs(over_e0_db) > E0_TOLERANCE_DB:
        return (
            f"transmit.distance ({distance_m:g} m) gives a field {over_e0_db:+.1f} dB from what "
            "the cell's e0 gives; correct one of them, or leave the distance out"
        )
    return None


def wrong_table(name: str, over_table_db: float) -> str | None:
    """`over_table_db` is the field by e0 over the field by the table, at one power."""
    if -TABLE_SHORTFALL_DB <= over_table_db <= TABLE_SURPLUS_DB:
        return None
    return (
        f"e0 gives a field {over_table_db:+.1f} dB from what the forward-power table {name} "
        "claims; verify this cell's field again, or give that verification's e0.csv as "
        "[cell.measured]"
    )
