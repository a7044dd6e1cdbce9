"""What a run with the riding reference needs of its bench and its operator."""

import math

from labtem.config.bench import Bench
from labtem.config.paths import SignalPath
from labtem.errors import InputError
from labtem.procedures.emission.riding.pairs import pairs_in
from labtem.procedures.emission.sequence import EmissionSequence
from labtem.units import wavenumber

_FURTHEST_M = 0.1
_FURTHEST_WAVELENGTHS = 0.1


def antenna_paths(
    sequence: EmissionSequence, bench: Bench, channels: tuple[str, ...]
) -> dict[str, SignalPath]:
    """The VNA's path for each channel whose level the analyser reads."""
    paths = {}
    for channel in channels:
        path = bench.find_path(channel, "vna")
        if not path or not path.antenna:
            raise InputError(
                "phase needs a driven EUT, with its level as `drive`; or, for one that runs by "
                f'itself, a VNA path of channel {channel} with reference = "antenna"'
            )
        path.response(sequence.listed_hz)
        paths[channel] = path
    if len({path.antenna for path in paths.values()}) > 1:
        raise InputError("there is one reference antenna, so give its paths the same `reference`")
    if bench.cell.transitions_at(sequence.listed_hz):
        raise InputError(
            "correcting the transitions needs a phase at every frequency, which a reference "
            "antenna may not give; drive the EUT, or leave the transitions out"
        )
    if paths[channels[0]].antenna == "turntable":
        _check_pairs(sequence, bench, channels)
    return paths


def _check_pairs(sequence: EmissionSequence, bench: Bench, channels: tuple[str, ...]) -> None:
    way_out = 'fix it to the EUT, and give its path reference = "antenna"'
    if not pairs_in(sequence.the_scheme, channels, bench.cell):
        raise InputError(
            "an antenna on the turntable gives the moments only with gtem-12 or gtem-24 in a "
            f"vertical field, or with tem-6; {way_out}"
        )
    if sequence.judged_field == "moments":
        raise InputError(
            f"an antenna on the turntable gives no verdict from the moments; {way_out}"
        )


def antenna_instruction(sequence: EmissionSequence, path: SignalPath) -> str:
    """Further off, the antenna hears the walls, which do not turn with the EUT."""
    wavelength_m = 2 * math.pi / float(wavenumber(sequence.listed_hz).max())
    within_m = min(_FURTHEST_M, _FURTHEST_WAVELENGTHS * wavelength_m)
    return (
        f"Fix the reference antenna to the {path.antenna}, within {100 * within_m:.3g} cm of the "
        "source, and leave it so throughout."
    )
