"""TN 1017, section 5.3: read a driven dipole at two places, then the cell's own transmission."""

from dataclasses import replace

from labtem.actions.ratio import empty_cell_on_vna, vna_spot, vna_sweep
from labtem.cell.transitions import check_shift
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.transitions.sequence import TransitionsSequence
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.units import wavenumber
from labtem_drivers import RatioSweep


def plan(sequence: TransitionsSequence, bench: Bench, preflight: Preflight) -> list[Step]:
    if not bench.cell.has_two_ports:
        raise InputError("only a two-port cell has transitions to measure")
    check_shift(wavenumber(sequence.listed_hz), sequence.shift)
    near_b = _dipole_steps(sequence, bench, preflight, position=2, toward_port="b")
    return [
        *_dipole_steps(sequence, bench, preflight, position=1, toward_port="a"),
        *near_b,
        *(replace(step, key=step.key._replace(stage="repeat")) for step in near_b),
        *_through_steps(sequence, preflight),
    ]


def _dipole_steps(
    sequence: TransitionsSequence,
    bench: Bench,
    preflight: Preflight,
    position: int,
    toward_port: str,
) -> list[Step]:
    setup = {
        "cabling": "Connect the VNA as the bench file's paths say.",
        "place": f"Stand the standard dipole upright, {100 * sequence.shift:g} cm from the test "
        f"point toward port {toward_port}.",
    }
    steps = []
    for channel in sequence.channels:
        path = bench.path(channel, "vna")
        path.response(sequence.listed_hz)
        for frequency_hz in sequence.listed_hz.tolist():
            action = vna_spot(preflight, path, frequency_hz, sequence.if_bandwidth, sequence.drive)
            key = Key("radiator", position, channel, action.tuning)
            steps.append(Step(key, action, Pose(), setup))
    return steps


def _through_steps(sequence: TransitionsSequence, preflight: Preflight) -> list[Step]:
    cabling, steps = empty_cell_on_vna(two_port=True), []
    for at_hz in sequence.listed_hz.tolist():
        sweep = RatioSweep("S21", at_hz, at_hz, 1, sequence.if_bandwidth, sequence.drive)
        action = vna_sweep(preflight, sweep)
        steps.append(Step(Key("through", tuning=action.tuning), action, setup=cabling))
    return steps
