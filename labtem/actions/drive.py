"""A generator that feeds the EUT while a receiver reads."""

from dataclasses import dataclass

from labtem.config.paths import SignalPath
from labtem.runner.live_bench import LiveBench
from labtem.runner.preflight import Preflight


@dataclass(frozen=True, slots=True)
class Drive:
    role: str
    frequency_hz: float
    level_dbm: float
    phase_deg: float | None = None

    def apply(self, live: LiveBench) -> dict[str, object]:
        settings = live.tune(self.role, self.frequency_hz, self.level_dbm)
        if self.phase_deg is not None:
            live[self.role].shift_phase(self.phase_deg)
        return settings | {"phase_deg": self.phase_deg}


def drive(
    preflight: Preflight, frequency_hz: float, level_dbm: float | None, role: str = "generator"
) -> tuple[Drive, ...]:
    if level_dbm is None:
        return ()
    preflight.check_range(role, frequency_hz, frequency_hz)
    preflight.check_level(role, level_dbm)
    return (Drive(role, frequency_hz, level_dbm),)


def roles_used(
    receiver: str, path: SignalPath | None, drives: tuple[Drive, ...]
) -> tuple[str, ...]:
    switch = ["switch"] if path and path.switch else []
    return (receiver, *switch, *(d.role for d in drives))
