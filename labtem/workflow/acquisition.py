"""One sitting at the bench: connect, take the missing readings, make safe, publish."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from labtem import __version__
from labtem.config.bench import Bench
from labtem.errors import BenchFault, InputError, Interrupted, LabtemError
from labtem.procedures.registry import outside_modules_in_use
from labtem.runner.live_bench import LiveBench
from labtem.runner.locks import holding
from labtem.runner.operator import Display, Operator, PractisingOperator, SimulatedOperator
from labtem.runner.plan_check import check_plan
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step, roles_of
from labtem.store.facts import Simulation
from labtem.store.run import Run, is_twin
from labtem.workflow import simulating
from labtem.workflow.bench_access import locks_of, safely
from labtem.workflow.job import Job
from labtem.workflow.outcome import Outcome
from labtem.workflow.outputs import write_outputs
from labtem.workflow.runs import outcome_of
from labtem_drivers import Stock


class Acquisition:
    """Creating one checks all that can be checked, and takes the bench's locks on `stack`."""

    def __init__(
        self,
        job: Job,
        simulation: Simulation | None,
        operator: Operator | None,
        display: Display,
        stack: ExitStack,
        stored: Run | None = None,
        accept_changes: bool = False,
    ) -> None:
        self._job, self._display, self._accept_changes = job, display, accept_changes
        bench, document = job.bench, job.documents["bench"]
        self._simulator = None
        if simulation:
            self._simulator = stack.enter_context(
                simulating.start(
                    bench,
                    job.documents["world"],
                    simulation.faults,
                    simulation.time_scale,
                    simulation.night,
                )
            )
            bench = document.parse(Bench, simulating.served(document, self._simulator))
        self.preflight = Preflight(bench)
        own_drivers = (given.driver for given in bench.roles.values() if ":" in given.driver)
        outside_modules_in_use.update(name.partition(":")[0] for name in own_drivers)
        self._steps = job.procedure.plan(self.preflight)
        check_plan(self._steps, self.preflight)
        locks = locks_of(bench)
        if bench.simulator:
            address, time_scale = bench.simulator.operator, bench.simulator.time_scale
            strict = job.procedure.is_shipped()
            if bench.simulator.practice and not operator:
                raise InputError(
                    "`labtem sim --practice` leaves the prompts to you, but no terminal is "
                    "attached to ask at; use one, or start `labtem sim` without --practice"
                )
            if operator and (bench.simulator.practice or getattr(operator, "practises", False)):
                operator = PractisingOperator(address, time_scale, operator, strict)
            else:
                operator = SimulatedOperator(address, time_scale, display, strict)
        self._operator, self._roles = operator, roles_of(self._steps, bench)
        review = job.procedure.review(self._roles)
        if not stored:
            review.refuse_contradictions()
        self.preflight.cautions += review.forewarnings
        if simulation:
            self.preflight.cautions += simulating.world_cautions(bench, job.documents["world"])
        if not operator:
            left = roles_of([s for s in self._steps if not (stored and stored.find(s.key))], bench)
            if unhomed := [role for role in left if self.preflight.unhomed(role)]:
                raise InputError(
                    f"the {unhomed[0]} has no homing, so someone must confirm its zero, but no "
                    "terminal is attached to ask at"
                )
            if "operator" in left:
                raise InputError(
                    "this run needs an operator (see `labtem check`), but no terminal is "
                    "attached to ask at"
                )
        if not simulation:
            stack.enter_context(holding(locks))

    def check_same_readings(self, before: Job) -> None:
        if {step.key for step in before.procedure.plan(Preflight(before.bench))} != {
            step.key for step in self._steps
        }:
            raise InputError(
                "the changed bench would take other readings than the stored ones; start a new run"
            )

    def measure(self, run: Run, resuming: bool) -> None:
        for text in (*self.preflight.information, *self.preflight.cautions, *self.preflight.notes):
            self._display.say(text)
        procedure = self._job.procedure
        if isinstance(self._display, Display):
            self._display.on_sitting(run.folder, self._steps, procedure.previewer())
        identities: dict[str, str] = {}
        try:
            transcript = run.folder / "transcript.log"
            with (
                simulating.within_solution(self._simulator),
                safely(self.preflight, transcript, self._operator, self._display) as live,
            ):
                identities = live.identities
                runner = self._connect(run, live)
                procedure.before_measuring(run)
                if resuming and (doubt := procedure.before_resuming(runner, self._steps)):
                    self._doubt(run, doubt)
                runner.perform(lambda: procedure.measure(runner, self.preflight, self._steps))
            run.finish()
        except (LabtemError, Interrupted) as error:
            with suppress(LabtemError):
                run.note("ended", str(error))
                procedure.after_run(run, None)
            error.add_note(
                f"The readings so far are kept; `labtem resume {run.folder}` goes on from them."
            )
            raise
        finally:
            if any(map(is_twin, identities.values())):
                self._display.simulated = True
            if self._simulator:
                with suppress(LabtemError):
                    simulating.write_witness(run.folder, self._job, self._simulator)

    @contextmanager
    def glancing(self, run: Run) -> Iterator[tuple[Runner, list[Step]]]:
        """A sitting of any length that stores no reading, and so keeps no transcript either."""
        with (
            simulating.within_solution(self._simulator),
            safely(self.preflight, None, self._operator, self._display) as live,
        ):
            runner = self._connect(run, live)
            yield runner, self._steps

    def _connect(self, run: Run, live: LiveBench) -> Runner:
        runner = Runner(run, live, self._display)
        runner.connect(self._roles)
        self._compare(run, live.identities)
        self._record_connection(run, live)
        self._plan_for_models(run, live.stocks)
        return runner

    def _record_connection(self, run: Run, live: LiveBench) -> None:
        found = {
            role: {"state": stock.state, "leftovers": stock.leftovers}
            for role, stock in live.stocks.items()
        }
        connection = {"identities": live.identities, "software": __version__, "found": found}
        run.note("connected", connection)
        for role, stock in live.stocks.items():
            for caution in stock.cautions:
                self._warn(run, f"The {role}: {caution}")

    def _plan_for_models(self, run: Run, stocks: dict[str, Stock]) -> None:
        """The first plan knew only each driver's family. No reading has been taken yet."""
        preflight = self.preflight
        for role, stock in stocks.items():
            if stock.capabilities and stock.capabilities != preflight.capabilities(role):
                preflight.models[role] = stock.capabilities
        if not preflight.models:
            return
        told = len(preflight.notes)
        self._steps = self._job.procedure.plan(preflight)
        check_plan(self._steps, preflight)
        for note in preflight.notes[told:]:
            self._warn(run, note)

    def _warn(self, run: Run, text: str) -> None:
        self._display.say(text)
        run.note("warning", text)

    def _compare(self, run: Run, identities: dict[str, str]) -> None:
        earlier = run.events("connected")
        for role, was in earlier[-1]["identities"].items() if earlier and run.count() else ():
            if identities.get(role, was) != was:
                self._doubt(
                    run,
                    f"the {role} is a different instrument: {identities[role]!r}, and was {was!r}",
                )

    def _doubt(self, run: Run, doubt: str) -> None:
        if not self._accept_changes:
            raise BenchFault(f"{doubt}. Put that right, start a new run, or give --accept-changes")
        run.note("warning", f"The run was resumed although {doubt}.")


def publish(run: Run, job: Job) -> Outcome:
    outcome = outcome_of(run, job)
    try:
        job.procedure.after_run(run, outcome.result.judged(outcome.judgement))
        write_outputs(outcome, run.folder)
    except InputError as error:
        raise BenchFault(
            f"{error}. All readings are stored; `labtem resume {run.folder}` writes the results"
        ) from error
    return outcome
