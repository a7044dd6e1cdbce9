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
    if channels == HYBRID:
        if not bench.cell.has_two_ports:
            raise InputError(f"{sequence.the_scheme.name} needs a two-port cell; try gtem-12")
        if not bench.find_path("sum", receiver) and bench.find_path("b", receiver):
            channels = ("a", "b")
    return {channel: bench.path(channel, receiver) for channel in channels}
