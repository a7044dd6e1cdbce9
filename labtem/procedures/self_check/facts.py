"""What the self-check keeps in its own runs, and in those of other procedures."""

from typing import Any

from labtem.store.facts import Facts


class Baseline(Facts):
    by: str
    reason: str


class NightOptions(Facts):
    history: str  # the history's folder
    baseline: Baseline | None


class StoredReference(Facts):
    """A `Reference` and the drift chart's value. Each member is a `Night`'s data."""

    members: list[dict[str, Any]]
    ewma_db: float
    baselines: int
    in_baseline: bool


class NightReference(Facts):
    """The reference that stood when the night began, so that its analysis needs no history."""

    self_check: StoredReference | None = None


class LastNight(Facts):
    at: str
    verdict: str


class BenchHealth(Facts):
    """Kept in the run of any other procedure."""

    last_self_check: LastNight | None = None
