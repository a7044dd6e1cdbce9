"""A step: one reading, and how the bench must stand for it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from labtem.config.bench import Bench
from labtem.runner.positioning import Pose, controller_angle
from labtem.store.reading import Key, Measurement

if TYPE_CHECKING:
    from labtem.runner.live_bench import LiveBench

HANDS_S = 30.0


class Action(Protocol):
    """A measurement. It may turn RF on; the runner turns it off again."""

    @property
    def roles(self) -> tuple[str, ...]:
        """The instruments that it uses, and "operator" if it asks one."""

    @property
    def seconds(self) -> float: ...

    def take(self, live: "LiveBench") -> Measurement: ...


@dataclass(frozen=True, slots=True)
class Step:
    """`setup` maps a topic to an instruction. The operator is asked when a topic's changes."""

    key: Key
    action: Action
    pose: Pose | None = None
    setup: dict[str, str] = field(default_factory=dict)
    subject: str = "EUT"
    facing: str = "port"  # where the field comes from
    enclosure: str = "cell"  # what must be shut while RF is on

    @property
    def instructions(self) -> dict[str, str]:
        placement = self.pose.placement if self.pose else None
        return self.setup | (
            {"placement": placement.instruction(self.subject, self.facing)} if placement else {}
        )

    def news(self, standing: dict[str, str]) -> dict[str, str]:
        return {
            topic: text for topic, text in self.instructions.items() if standing.get(topic) != text
        }


def roles_of(steps: Iterable[Step], bench: Bench) -> set[str]:
    roles: set[str] = set()
    for step in steps:
        roles.update(step.action.roles)
        if step.pose:
            roles.update(axis.instrument for axis in bench.motors.values())
        if step.instructions:
            roles.add("operator")
    return roles


def durations_s(steps: Iterable[Step], bench: Bench) -> Iterable[tuple[Step, list[str], float]]:
    """Each step with what the operator is told before it, and a rough time for all of it."""
    standing: dict[str, str] = {}
    at = dict.fromkeys(bench.motors, 0.0)
    for step in steps:
        news = step.news(standing)
        standing |= news
        seconds = step.action.seconds + (HANDS_S if news else 0)
        for name, axis in bench.motors.items() if step.pose else ():
            target = controller_angle(axis, step.pose.angles_deg.get(name, 0)) or 0  # type: ignore[union-attr]
            travel = abs(at[name]) + abs(target) if "placement" in news else abs(target - at[name])
            seconds, at[name] = seconds + travel / axis.speed, target
        yield step, list(news.values()), seconds
