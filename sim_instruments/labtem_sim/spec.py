"""What a world file says, and how the bench is wired. A key's unit is in its name."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from labtem_sim.field_sources import FieldSource, SourceSpec

Vector = tuple[float, float, float]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Decibels = Annotated[float, Field(ge=-200, le=200)]
_ZERO = (0.0, 0.0, 0.0)


class _Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Pulse(_Spec):
    rate_hz: Annotated[float, Field(ge=1e-3, le=1e9)]
    width_s: Annotated[float, Field(ge=1e-12)]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.rate_hz * self.width_s > 1:
            raise ValueError("width_s must be at most 1 / rate_hz")
        return self


class Burst(_Spec):
    every_s: Annotated[float, Field(ge=1e-6)]
    length_s: Positive
    first_s: NotNegative = 0.0


class Drift(_Spec):
    ppm_s: float
    most_ppm: Annotated[float, Field(gt=0, le=1e5)] = 1e4


class Source(_Spec):
    """Dipoles at one place in the EUT's frame: RMS moments in A·m and A·m².

    A driven source (`feed`) has these moments at 0 dBm. Above `rolloff_hz` the moments fall so
    that the radiated power stays level. With `period_s` it comes in bursts that a sweep can miss.
    Sources with different `clock` numbers are not locked, so on one frequency they add in power.
    """

    electric: Vector = _ZERO
    electric_phase_deg: Vector = _ZERO
    magnetic: Vector = _ZERO
    magnetic_phase_deg: Vector = _ZERO
    at_m: Vector = _ZERO
    tones_hz: tuple[Positive, ...] = ()
    comb_hz: Annotated[float, Field(ge=1e4)] | None = None
    comb_stop_hz: Annotated[float, Field(gt=0, le=2e10)] = 1e9
    clock: Annotated[int, Field(ge=0)] = 0
    feed: Literal[1, 2] | None = None
    rolloff_hz: Positive = 1e12
    period_s: Positive | None = None
    quasi_peak_db: Decibels = 0.0
    average_db: Decibels = 0.0
    pulse: Pulse | None = None
    burst: Burst | None = None
    drift: Drift | None = None
    wander_ppm: Annotated[float, Field(ge=0, le=1e3)] = 0.0
    spread_percent: Annotated[float, Field(ge=0, le=10)] = 0.0
    band_hz: tuple[Positive, Positive] | None = None
    from_s: NotNegative = 0.0
    until_s: Positive | None = None

    @property
    def is_plain(self) -> bool:
        """Whether it is only lines that owe nothing to the clock or to the receiver's bandwidth."""
        timed = self.pulse or self.burst or self.drift or self.from_s or self.until_s
        return not (timed or self.spread_percent or self.band_hz)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.is_plain and (self.period_s or self.feed):
            raise ValueError(
                "period_s and feed go only with steady lines; make this a source of its own"
            )
        if self.wander_ppm and not self.is_plain:
            raise ValueError("wander_ppm goes only with steady lines")
        if self.band_hz and (self.tones_hz or self.comb_hz or self.drift or self.spread_percent):
            raise ValueError("band_hz has no lines; give the tones a source of their own")
        if self.band_hz and self.band_hz[0] >= self.band_hz[1]:
            raise ValueError("band_hz must go from low to high")
        if self.until_s and self.until_s <= self.from_s:
            raise ValueError("until_s must be after from_s")
        return self


class Cell(_Spec):
    """`e0` is (x, y); left out, it is the bench's. `vswr` is of the transitions at a and b.

    An open cell's e0 and impedance follow from its septum, if a height is known. `solution` names
    a file of solved fields, which then take the place of the ideal ones.
    """

    solution: Annotated[str, Field(min_length=1)] | None = None
    e0: tuple[float, float] | None = None
    septum_height_m: Positive | None = None
    septum_width_ratio: Annotated[float, Field(ge=0.2, le=10)] = 2.8  # over its height
    shielding_db: Decibels | None = None
    length_m: Positive = 2.0
    impedance_ohm: Positive = 50.0
    termination: Annotated[float, Field(ge=0, lt=1)] = 0.028
    vswr: tuple[Annotated[float, Field(ge=1)], Annotated[float, Field(ge=1)]] | None = None
    vswr_phase_deg: tuple[float, float] = (0.0, 0.0)
    resonances_hz: tuple[Positive, ...] = ()
    field_slope_db_m: tuple[float, float] = (1.0, 3.0)
    cross_field_db: Decibels = -20.0


class Ambient(_Spec):
    """A transmitter outside the cell, with its field in the room spread evenly over `width_hz`."""

    frequency_hz: Positive
    field_dbuv_m: Decibels
    width_hz: NotNegative = 0.0
    burst: Burst | None = None
    from_s: NotNegative = 0.0
    until_s: Positive | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.width_hz >= 2 * self.frequency_hz:
            raise ValueError("width_hz must be under twice frequency_hz, which is its middle")
        if self.until_s and self.until_s <= self.from_s:
            raise ValueError("until_s must be after from_s")
        return self


class Path(_Spec):
    """The cable's loss grows with the root of the frequency. The hybrid's is over its 3.01 dB."""

    cable_loss_db_at_1ghz: Decibels = 2.0
    cable_delay_ns: float = 10.0
    hybrid_loss_db: Decibels = 0.4
    preamplifier_db: Decibels = 0.0
    reference_loss_db: Decibels = 20.0
    noise_figure_db: Decibels = 14.0
    ambient_tones: tuple[tuple[Positive, Decibels], ...] = ()  # Hz and dBm at the port


class Antenna(_Spec):
    """The reference antenna and its link to R1. `length_m` is its effective length, as a vector.

    It stays as the operator was told to fix it, unless `fixed_to` says otherwise. With
    `plates_apart_m` it also hears one image of each source in the floor and in the septum.
    """

    at_m: Vector = (0.02, 0.03, 0.035)
    length_m: Vector = (0.002, 0.003, 0.004)
    fixed_to: Literal["eut", "turntable"] | None = None
    gain_db: Decibels = 0.0
    delay_ns: float = 37.0
    drift_deg_s: float = 0.0
    plates_apart_m: Positive | None = None


class Transmit(_Spec):
    amplifier_gain_db: Decibels = 40.0
    amplifier_ripple_db: Decibels = 1.0
    amplifier_saturation_dbm: Decibels = 50.0
    coupling_db: Decibels = 40.0
    probe_error_db: Vector = (0.8, -0.5, 1.2)
    probe_slope_db_per_decade: Decibels = 0.4  # about 10 MHz
    failure_v_m: Positive = 1000.0  # the peak of the envelope that upsets the EUT
    failure_band_hz: tuple[float, float] = (0.0, 1e12)
    failure_delay_s: NotNegative = 0.0
    failure_length_s: Positive | None = None
    failure_latches: bool = False
    upset_reading: float = 3.0  # of the monitor, which otherwise reads 5
    heartbeat_s: Annotated[float, Field(ge=1e-3)] = 0.1
    upset_line: str = ""  # what it prints in place of its heartbeat
    far_port_pad_db: Annotated[float, Field(ge=0, le=200)] = 30.0
    sensor_pad_db: Decibels = 0.0
    cell_pad_db: Annotated[float, Field(ge=0, le=200)] = 0.0
    amplifier_sag_db_s: NotNegative = 0.0
    amplifier_trip_s: tuple[NotNegative, Positive] | None = None
    probe_saturation_v_m: Positive | None = None
    amplifier_input_rating_dbm: Decibels = 5.0
    sensor_rating_dbm: Decibels = 20.0
    termination_rating_dbm: Decibels = 47.0
    analyser_rating_dbm: Decibels = 20.0


class Night(_Spec):
    """Standard deviations from one night to the next."""

    common_db: float = 0.0
    per_line_db: float = 0.0
    frequency_ppm: float = 0.0


class Unit(_Spec):
    """One instrument. What is left out is that of its twin's usual model."""

    model: str | None = None
    options: tuple[str, ...] | None = None
    command_end: Literal["LF", "CR", "CRLF", "NUL"] | None = None
    reply_end: Literal["LF", "CR", "CRLF", "NUL"] | None = None
    block_end: Literal["none", "LF", "CRLF"] = "LF"
    command_gap_s: Annotated[float, Field(ge=0, le=2)] = 0.0


class Drive(_Spec):
    """One axis of a positioner. What is left out is as its maker ships it."""

    clockwise: bool | None = None
    speed_deg_s: Annotated[float, Field(ge=0.01)] | None = None
    travel_deg: tuple[float, float] | None = None
    continuous: bool | None = None
    mast: bool = False

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.travel_deg and self.travel_deg[0] > self.travel_deg[1]:
            raise ValueError("travel_deg must go from low to high")
        return self


class WorldSpec(_Spec):
    version: Literal[1] = 1
    seed: Annotated[int, Field(ge=0)] = 1
    off_centre_m: Vector = _ZERO  # of the EUT on the turntable
    cell: Cell = Cell()
    field_source: SourceSpec = SourceSpec()
    path: Path = Path()
    antenna: Antenna = Antenna()
    sources: tuple[Source, ...] = ()
    ambients: tuple[Ambient, ...] = ()
    transmit: Transmit = Transmit()
    night: Night = Night()
    instruments: dict[str, Unit] = Field(default={})  # by role
    axes: dict[Literal["turntable", "tilt", "rotator"], Drive] = Field(default={})


@dataclass(frozen=True)
class Route:
    """With the switch's poles set so, this channel of the cell reaches this receiver.

    With `antenna`, the VNA's R1 input has the reference antenna instead of a generator.
    """

    channel: str
    receiver: str = "analyser"
    parameter: str = ""
    poles: dict[str, int] = field(default_factory=dict)
    antenna: bool = False


@dataclass(frozen=True)
class Motor:
    """`name` is turntable, tilt or rotator. `sense` is −1 where it counts clockwise.

    Speed and sense hold only where the controller's maker leaves them to whoever builds the axis.
    """

    name: str
    instrument: str
    axis: str
    speed_deg_s: float = 30.0
    sense: int = 1
    home_deg: float = 0.0  # where a homing cycle leaves it


@dataclass(frozen=True)
class Wiring:
    """`instruments` maps each role to a model, `sensors` a meter and channel to a coupler arm."""

    instruments: dict[str, str]
    e0: tuple[float, float] = (0.0, 9.0)
    two_port: bool = False
    routes: tuple[Route, ...] = ()
    motors: tuple[Motor, ...] = ()
    sensors: dict[tuple[str, str], str] = field(default_factory=dict)
    amplifier: bool = False
    adapters: dict[str, str] = field(default_factory=dict)  # the Prologix that a role is behind
    open_sided: bool = False
    field_source: FieldSource | None = None  # in place of the cell
    source_distance_m: float = 0.0
    septum_height_m: float | None = None  # given where the bench knows no more of e0 than this
