"""Keys of an emission sequence that its other keys leave with no effect."""

import numpy as np

from labtem.analysis.schemes import get_scheme
from labtem.procedures.emission.sequence import EmissionSequence

_ANALYSER_KEYS = ("rbw", "detector", "sweeps", "dwell", "attenuation", "preamplifier")


def unused_keys(sequence: EmissionSequence) -> dict[str, str]:
    reasons = {}
    if not sequence.scheme:
        reasons["tilt"] = "each of [[positions]] has a tilt of its own"
    elif not _is_tilted(sequence.scheme):
        reasons["tilt"] = f"{sequence.scheme} has no tilt to choose"
    if not sequence.limit:
        reasons["accept_ambients"] = "with no limit, nothing is judged"
    elif not sequence.scans_ambient:
        reasons["accept_ambients"] = "there is no ambient scan"
    if sequence.vna_only:
        why = "with phase, the VNA is the receiver"
        reasons |= {f"receiver.{key}": why for key in _ANALYSER_KEYS}
    elif not sequence.phase:
        reasons["receiver.if_bandwidth"] = "it is the VNA's, which only `phase` uses"
    return reasons


def _is_tilted(scheme: str) -> bool:
    return not np.allclose(get_scheme(scheme, 45).rotations, get_scheme(scheme, 30).rotations)
