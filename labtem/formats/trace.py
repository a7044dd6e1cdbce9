"""One saved trace, whichever layout it came in."""

from dataclasses import dataclass, field

from labtem.formats.remarks import Remarks
from labtem.formats.settings import Settings
from labtem.units import Array


@dataclass(frozen=True)
class Options:
    """What the user says where the file does not."""

    frequency_unit: str | None = None
    level_unit: str | None = None
    trace: str | None = None
    drive_dbm: float | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """`settings` has one item a scan range, and `others` the file's other traces by number."""

    name: str
    frequency_hz: Array
    level_dbm: Array
    phase_deg: Array | None = None
    settings: tuple[Settings, ...] = ()
    notes: list[str] = field(default_factory=list)
    others: dict[int, "Trace"] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)

    @property
    def detector(self) -> str:
        return self.settings[0].detector if self.settings else ""

    @property
    def rbw_hz(self) -> float:
        """The narrowest, or 0 if it is not stated."""
        return min((one.rbw_hz for one in self.settings), default=0.0)

    @property
    def trace_mode(self) -> str:
        return self.settings[0].trace_mode if self.settings else ""

    @property
    def holds_minima(self) -> bool:
        return self.detector == "minimum" or self.trace_mode == "min hold"

    @property
    def holds_peaks(self) -> bool:
        held = not self.detector and self.trace_mode == "max hold"
        return held or (self.detector == "peak" and self.trace_mode not in ("average", "min hold"))
