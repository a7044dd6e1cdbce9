"""One sweep of the bands, in as many parts as the analyser needs."""

import numpy as np

from labtem.actions.spectrum import Spectrum, band_sweeps
from labtem.errors import InputError
from labtem.procedures.live_look.sequence import LookSequence
from labtem.procedures.looks import LAST
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.units import duration

_LONGEST_SWEEP_S = 120.0
_QUASI_PEAK_S_PER_RBW = 2.0  # its meter must settle; CISPR's scan rates come to 1.8 to 4 s


def plan(sequence: LookSequence, preflight: Preflight) -> list[Step]:
    receiver = sequence.receiver
    path = preflight.bench.path(sequence.channel, "analyser")
    parts = [
        Spectrum(sweep, path)
        for band in sequence.swept
        for sweep in band_sweeps(preflight, receiver, *band)
    ]
    path.response(np.array(sequence.span_hz))  # refuses a table that ends too soon
    seconds = sum(part.seconds for part in parts)
    if receiver.detector == "quasi-peak":
        rbws = sum((stop - start) / rbw for start, stop, rbw in sequence.swept)
        seconds = max(seconds, rbws * _QUASI_PEAK_S_PER_RBW)
    if seconds > _LONGEST_SWEEP_S:
        other = "use the peak detector" if receiver.detector == "quasi-peak" else "widen the RBW"
        raise InputError(
            f"one sweep would take about {duration(seconds)}, and a look allows "
            f"{duration(_LONGEST_SWEEP_S)}; narrow the span, or {other}"
        )
    return [
        Step(Key(LAST, 1, sequence.channel, part.tuning, receiver.detector), part) for part in parts
    ]
