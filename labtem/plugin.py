"""What a lab's own procedure is written with; see docs/own-procedure.md.

This interface is provisional: unlike the rest of the public one, a later release may change it.
"""

from labtem.actions.spectrum import Spectrum, port_levels, spot_sweep
from labtem.analysis.verdict import Check, Judgement
from labtem.config.fields import Duration, Frequency, Level, Tolerance
from labtem.config.sequence import Receiver, Sequence, SpotSequence
from labtem.procedures.base import Procedure
from labtem.procedures.result import Result
from labtem.report.model import Section, columns
from labtem.report.plots import line_plot
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Action, Step
from labtem.store.reading import Key, Measurement
from labtem.store.run import Run

__all__ = [
    "Action",
    "Check",
    "Duration",
    "Frequency",
    "Judgement",
    "Key",
    "Level",
    "Measurement",
    "Pose",
    "Preflight",
    "Procedure",
    "Receiver",
    "Result",
    "Run",
    "Runner",
    "Section",
    "Sequence",
    "Spectrum",
    "SpotSequence",
    "Step",
    "Tolerance",
    "columns",
    "line_plot",
    "port_levels",
    "spot_sweep",
]
