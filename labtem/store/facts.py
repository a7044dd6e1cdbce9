"""What a run holds besides its readings."""

import datetime

from pydantic import BaseModel, ConfigDict


class Facts(BaseModel):
    """Each field is stored in the run under its own name, as JSON."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Simulation(Facts):
    """How the simulator was started, so that a resumed run meets the same bench."""

    faults: dict[str, float]
    time_scale: float
    night: int  # how many nights the simulated bench has aged


class Conditions(Facts):
    """What is known of a run before it starts."""

    simulated: bool = False
    bench_file: str | None = None
    simulation: Simulation | None = None
    notes: tuple[str, ...] = ()  # where the sequence was adapted to the instruments


class Identity(Facts):
    id: str
    started: str
    software: str


class Ending(Facts):
    finished: str | None = None


class RunRecord(Identity, Conditions, Ending):
    """The facts that every run has. Times are in UTC, as ISO 8601 writes them."""

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.started[:10])
