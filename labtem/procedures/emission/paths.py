"""Which of the bench's paths an emission test reads."""

from labtem.analysis.schemes import HYBRID
from labtem.config.bench import Bench
from labtem.config.paths import SignalPath
from labtem.errors import InputError
from labtem.procedures.emission.sequence import EmissionSequence


def paths_for(sequence: EmissionSequence, bench: Bench) -> dict[str, SignalPath]:
    """For the levels, by channel. With no hybrid, the two ports serve a two-port scheme."""
    receiver = "vna" if sequence.vna_only else "analyser"
    channels = sequence.the_scheme.channels
    if channels == HYBRID and not bench.find_path("sum", receiver):
        if not bench.find_path("b", receiver):
            raise InputError(_one_port_only(sequence, bench, receiver))
        channels = ("a", "b")
    return {channel: bench.path(channel, receiver) for channel in channels}


def _one_port_only(sequence: EmissionSequence, bench: Bench, receiver: str) -> str:
    """Names only schemes that this bench can run with the sequence's other keys."""
    needs = f"{sequence.the_scheme.name} needs a two-port cell"
    if bench.cell.has_two_ports:
        needs += f" with both ports wired, but bench '{bench.name}' has no path from the cell's "
        needs += f"channel b, or sum and diff, to the {receiver}"
    if sequence.phase and bench.find_path("a", "vna"):
        return f'{needs}; with one port, set scheme = "gtem-12"'
    without_phase = ", and take out `phase`" if sequence.phase else ""
    return (
        f'{needs}; with one port, set scheme = "iec-3", or "gtem-6" for the exact power'
        f"{without_phase}"
    )
