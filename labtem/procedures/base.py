"""What a procedure is, and what it gives."""

from typing import ClassVar, Generic, TypeVar

from labtem.config.bench import Bench
from labtem.config.sequence import Sequence
from labtem.procedures.untyped import UntypedResult
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Run

S = TypeVar("S", bound=Sequence)


class Procedure(Generic[S]):
    """Knows the test method, and no model of instrument.

    `measure` asks for readings by key and may be started again at any time, so it must choose
    its steps from the sequence and from earlier readings alone.
    """

    model: ClassVar[type[Sequence]]
    simulated_bench: ClassVar[str] = "benches/gtem.toml"
    simulated_world: ClassVar[str] = "worlds/eut.toml"
    analyses_partial_runs: ClassVar[bool] = False

    def __init__(self, sequence: S, bench: Bench) -> None:
        self.sequence, self.bench = sequence, bench

    @classmethod
    def default_bench(cls, sequence: S) -> str:
        return cls.simulated_bench

    def plan(self, preflight: Preflight) -> list[Step]:
        """The steps known beforehand. Refuses whatever the bench cannot do."""
        raise NotImplementedError

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        """A reason why new readings would not match the stored ones, if there is one."""
        return None

    def measure(self, runner: Runner, preflight: Preflight, steps: list[Step]) -> None:
        runner.take(steps)

    def analyse(self, run: Run) -> UntypedResult:
        raise NotImplementedError
