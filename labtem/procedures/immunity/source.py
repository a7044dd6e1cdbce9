"""How a sequence's field is made on a bench."""

import numpy as np

from labtem.actions.envelope import Envelope
from labtem.actions.gauges.meters import Meters
from labtem.actions.transmitter import Transmitter, transmit_of
from labtem.config.bench import Bench
from labtem.procedures.immunity.sequence import ImmunitySequence
from labtem.units import to_db


def transmitter_at(frequency_hz: float, sequence: ImmunitySequence, bench: Bench) -> Transmitter:
    """A table in the sequence outranks the bench's way of levelling."""
    by = Meters.name if sequence.forward_power else transmit_of(bench).level_by
    return Transmitter(bench, frequency_hz, sequence.calibration or by)


def carrier_dbm(transmitter: Transmitter, sequence: ImmunitySequence) -> float:
    if not sequence.forward_power:
        return transmitter.factor.power_for(sequence.carrier_v_m)
    for_1_v_m_dbm = sequence.forward_power.at(np.array([transmitter.frequency_hz]))[0, 0]
    return float(for_1_v_m_dbm + to_db(sequence.carrier_v_m))


def envelope_of(sequence: ImmunitySequence) -> Envelope:
    modulation = sequence.modulation
    if pulse := modulation.pulse:
        return Envelope(pulse_width_s=pulse.width, pulse_period_s=pulse.period)
    return Envelope(modulation.depth, modulation.rate)
