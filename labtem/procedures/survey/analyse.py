"""The cell's match, impedance profile and resonances, from its S-parameters."""

from dataclasses import dataclass, field

import numpy as np

from labtem.cell import survey
from labtem.config.cell import Cell
from labtem.formats.touchstone import touchstone_text
from labtem.procedures.result import REPORT_ONLY, Columns, Files, Result
from labtem.procedures.survey.sequence import SurveySequence
from labtem.store.run import Run
from labtem.units import Array, to_db


@dataclass(frozen=True, kw_only=True, eq=False)
class SurveyResult(Result):
    frequency_hz: Array
    vswr: Array
    """Of the worse port, at each frequency."""
    insertion_loss_db: Array | None
    """From port a to port b. A one-port cell has none."""
    distance_m: Array
    """From port a, for `impedance_ohm`."""
    impedance_ohm: Array
    resonances_found_hz: Array | list[float]
    resonances_predicted_hz: dict[str, float]
    """By the mode's name, from the bench file's geometry."""
    s_parameters: Array = field(metadata=REPORT_ONLY)
    """(frequencies, ports, ports)."""
    simulated: bool = field(metadata=REPORT_ONLY)
    uncorrected: bool = field(default=False, metadata=REPORT_ONLY)

    def table(self) -> Columns:
        columns = {"frequency_hz": self.frequency_hz, "vswr": self.vswr}
        if self.insertion_loss_db is not None:
            columns["insertion_loss_db"] = self.insertion_loss_db
        return columns

    def files(self) -> Files:
        if self.uncorrected:  # a Touchstone file would pass for the cell's own S-parameters
            return {}
        comment = "labtem cell survey, SIMULATED" if self.simulated else "labtem cell survey"
        text = touchstone_text(self.frequency_hz, self.s_parameters, comment)
        return {f"cell.s{self.s_parameters.shape[1]}p": text}


def port_numbers(cell: Cell) -> tuple[int, ...]:
    return (1, 2) if cell.has_two_ports else (1,)


def analyse(run: Run, sequence: SurveySequence, cell: Cell) -> SurveyResult:
    ports = port_numbers(cell)
    sweeps = {reading.key.channel: reading.arrays for reading in run.readings("survey")}
    frequency = sweeps["S11"]["frequency_hz"]
    matrix = [[sweeps[f"S{i}{j}"]["ratio"] for j in ports] for i in ports]
    s: Array = np.array(matrix).transpose(2, 0, 1)
    reflections = np.diagonal(s, axis1=1, axis2=2)
    distance, impedance = survey.impedance_profile(frequency, s[:, 0, 0])
    shown = (distance > -0.5) & (distance < _profile_length_m(cell))
    return SurveyResult(
        frequency_hz=frequency,
        vswr=survey.vswr(reflections).max(axis=1),
        insertion_loss_db=-to_db(s[:, 1, 0]) if len(ports) == 2 else None,
        distance_m=distance[shown],
        impedance_ohm=impedance[shown],
        resonances_found_hz=survey.find_resonances(frequency, s, sequence.resonance_depth),
        resonances_predicted_hz=cell.resonance_hz,
        s_parameters=s,
        simulated=run.simulated,
    )


def cell_length_m(cell: Cell) -> float:
    """Zero where it is not known."""
    geometry = cell.geometry
    return (geometry.body_length or 0) + (geometry.taper_length or 0) if geometry else 0


def _profile_length_m(cell: Cell) -> float:
    """Half as long again as the cell, or 10 m where its length is not known."""
    return 1.5 * cell_length_m(cell) or 10
