"""One small protocol a role. Any PyMeasure instrument that satisfies one can fill it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol, runtime_checkable

from numpy.typing import NDArray


class DriverError(Exception):
    """A fault that a fresh link and a fresh set-up may cure."""


class AxisError(Exception):
    """An axis stalled or stopped in the wrong place. Trying again could break something."""


class SetupError(Exception):
    """The instrument cannot do this, or is in a state that only a person can put right."""


@dataclass(frozen=True)
class Capabilities:
    """What a model family can do. `rbw_hz` is empty where any bandwidth can be set."""

    frequency_hz: tuple[float, float] = (0.0, float("inf"))
    points: tuple[int, int] = (1, 1)
    detectors: tuple[str, ...] = ()
    rbw_hz: tuple[float, ...] = ()
    attenuation_db: float = 0.0
    reports_overload: bool = False
    level_dbm: tuple[float, float] = (-200.0, 200.0)
    parameters: str = ""  # a regular expression for a VNA's measurements
    phase_offset: bool = False
    channels: tuple[str, ...] = ()  # a meter's sensors, a switch's poles, a controller's axes
    travel_deg: dict[str, tuple[float, float]] = field(default_factory=dict, hash=False)  # by axis
    level_limit_dbm: float | None = None  # a cap that a user has set on the instrument
    preamplifier: bool = False
    cispr_rbw_hz: tuple[float, ...] | None = None  # the widths of its 6 dB filters, if known
    cispr_average: bool | None = None  # whether its average has CISPR's meter, at those widths
    no_quasi_peak_rbw_hz: tuple[float, ...] = ()
    pulse_modulation: bool = False


@dataclass(frozen=True)
class Sweep:
    """`sweeps` are combined by max-hold. `time_s` None leaves the sweep time to the analyser."""

    start_hz: float
    stop_hz: float
    points: int
    rbw_hz: float
    detector: str = "peak"
    attenuation_db: float = 10.0
    sweeps: int = 1
    time_s: float | None = None
    preamplifier: bool = False


@dataclass(frozen=True)
class RatioSweep:
    """`source_dbm` None keeps the VNA's own source off, for a ratio such as A/R1.

    The parameter R1 is that receiver alone, as a wave in any unit. A driver need not offer it.
    """

    parameter: str
    start_hz: float
    stop_hz: float
    points: int
    bandwidth_hz: float
    source_dbm: float | None


@dataclass(frozen=True)
class Trace:
    """Levels in dBm or complex ratios, with the settings that the instrument read back."""

    frequency_hz: NDArray[Any]
    values: NDArray[Any]
    settings: dict[str, Any] = field(default_factory=dict)
    overloaded: bool = False


@dataclass
class Stock:
    """What a driver found on its instrument, before it changed anything.

    `state` has each state that can change a number or a level, by name. `leftovers` names those
    that were not as labtem needs them. `cautions` are sentences for the result's warnings.
    `capabilities` are those of this model with its options, where they are known.
    """

    state: dict[str, str] = field(default_factory=dict)
    leftovers: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    capabilities: Capabilities | None = None


@runtime_checkable
class TakesStock(Protocol):
    """Optional, in any role. It is asked after `identify` and before `prepare`."""

    def take_stock(self) -> Stock:
        """Changes no setting. Raises `SetupError` for what `prepare` could not put right."""


@runtime_checkable
class Device(Protocol):
    capabilities: ClassVar[Capabilities]
    identity_pattern: ClassVar[str]
    listener: Callable[[str, str], None] | None

    def identify(self) -> str: ...

    def prepare(self) -> None:
        """Bring the instrument to a known state. Never turns RF on."""

    def round_trip(self) -> str:
        """A harmless exchange, and what it showed."""

    def reopen(self) -> None: ...

    def close(self) -> None: ...


@runtime_checkable
class Source(Protocol):
    def rf_off(self) -> None:
        """Send the command, without waiting for any reply."""

    def is_rf_on(self) -> bool: ...


@runtime_checkable
class Analyser(Device, Protocol):
    def measure(self, sweep: Sweep) -> Trace:
        """Set up, sweep, and read the trace once the sweep has ended."""


@runtime_checkable
class Vna(Device, Source, Protocol):
    def measure_ratio(self, sweep: RatioSweep) -> Trace:
        """Leaves the source on; the caller turns it off."""


@runtime_checkable
class Generator(Device, Source, Protocol):
    def tune(self, frequency_hz: float, level_dbm: float) -> dict[str, Any]:
        """Set both, never passing through a higher level, and read them back."""

    def rf_on(self) -> None: ...

    def modulate(self, depth: float, rate_hz: float = 1e3) -> None:
        """AM, with `depth` from 0 (off) to 1."""

    def shift_phase(self, phase_deg: float) -> None: ...


@runtime_checkable
class Pulses(Protocol):
    """Optional, in a generator whose capabilities have `pulse_modulation`."""

    def pulse_on(self, width_s: float, period_s: float) -> None:
        """Free-running, with the carrier's level during each pulse."""

    def pulse_off(self) -> None: ...


@runtime_checkable
class Amplifier(Device, Protocol):
    """A fault, an interlock, local mode or a state that does not come is a `SetupError`."""

    def standby(self) -> None:
        """Send the command, without waiting for any reply."""

    def confirm_standby(self) -> None:
        """Return once it gives no output, whatever else is wrong with it."""

    def operate(self, frequency_hz: float) -> None:
        """Return once it amplifies this frequency, switching only what must be. It has no drive."""

    def confirm_operating(self) -> None: ...


@runtime_checkable
class Switch(Device, Protocol):
    def route(self, poles: dict[str, int]) -> None:
        """Set the poles and confirm them."""


@runtime_checkable
class Positioner(Device, Protocol):
    loses_position: ClassVar[bool]

    def angle(self, axis: str) -> float: ...

    def move(self, axis: str, angle_deg: float, speed_deg_s: float, tolerance_deg: float) -> float:
        """Return the angle reached, once the axis stands still at the target."""

    def stop(self, axis: str) -> None:
        """Send the command, without waiting for any reply."""

    def find_zero(self, home: bool, allow_s: float) -> None:
        """Run the homing cycle, or take the present place as zero."""


@runtime_checkable
class PowerMeter(Device, Protocol):
    def power_dbm(self, frequency_hz: float, channel: str) -> float: ...


@runtime_checkable
class FieldProbe(Device, Protocol):
    def field_v_m(self) -> tuple[float, float, float]:
        """Along the probe's own x, y and z."""


@runtime_checkable
class CorrectsByFrequency(Protocol):
    """Optional, in a field probe. It is told before each reading."""

    def set_frequency(self, frequency_hz: float) -> None: ...


@runtime_checkable
class Multimeter(Device, Protocol):
    def value(self, function: str) -> float: ...


@runtime_checkable
class Heartbeat(Device, Protocol):
    def lines(self) -> list[str]:
        """The whole lines that have come since it was last asked. It does not wait."""
