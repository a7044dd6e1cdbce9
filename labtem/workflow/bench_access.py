"""Takes hold of a bench, real or simulated, and always leaves it safe."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from labtem.config.bench import Bench
from labtem.errors import BenchFault, InputError, LabtemError
from labtem.runner.live_bench import LiveBench
from labtem.runner.locks import holding, instrument_lock
from labtem.runner.operator import Display, Operator
from labtem.runner.preflight import RF_ROLES, Preflight
from labtem.runner.signals import Signals
from labtem.runner.transcript import Transcript
from labtem_drivers import DriverError


def locks_of(bench: Bench) -> dict[Path, str]:
    """Refuses a bench that lacks an address, since labtem never searches for instruments."""
    if missing := [role for role, given in bench.roles.items() if not given.address]:
        raise InputError(
            f"bench '{bench.name}' gives no address for: {', '.join(missing)}. Add `address` to "
            "each instrument, or use --simulate"
        )
    return {
        instrument_lock(given.adapter or given.address or ""): f"the {role} of bench '{bench.name}'"
        for role, given in bench.roles.items()
    }


@contextmanager
def safely(
    preflight: Preflight,
    transcript: Path | None,
    operator: Operator | None,
    display: Display | None = None,
) -> Iterator[LiveBench]:
    """However the block ends, `LiveBench.close` runs, and no further signal can cut it short."""
    log = Transcript(transcript)
    live = LiveBench(
        preflight,
        log,
        operator,
        preflight.bench.simulator.time_scale if preflight.bench.simulator else 1,
        display,
    )
    ending: BaseException | None = None
    with Signals() as signals:
        try:
            try:
                yield live
            finally:
                signals.shield()
                live.stop_request.shield()
        except BaseException as error:
            ending = error
            raise
        finally:
            unsafe = live.close(links_sound=ending is None)
            log.close()
            if unsafe:
                cause = [str(ending)] if isinstance(ending, LabtemError) else []
                raise BenchFault("\n".join([*cause, *unsafe])) from ending


def turn_rf_off(bench: Bench, display: Display) -> None:
    """Every source and the amplifier, with no run. One that fails does not spare the rest."""
    problems = []
    with holding(locks_of(bench)), safely(Preflight(bench), None, None, display) as live:
        for role in (role for role in RF_ROLES if role in bench.roles):
            try:
                live.open(role)
            except (DriverError, BenchFault, OSError) as error:
                live.forget(role)
                problems.append(f"RF MAY STILL BE ON at {live.describe(role)}: {error}.")
    if problems:
        raise BenchFault("\n".join([*problems, "Turn it off by hand."]))
