"""The survey of an empty cell on a VNA."""

from dataclasses import replace

import numpy as np

from labtem.actions.ratio import empty_cell_on_vna, vna_sweep
from labtem.cell import survey
from labtem.errors import InputError
from labtem.formats.touchstone import touchstone_text
from labtem.procedures.base import Procedure
from labtem.procedures.survey import report
from labtem.procedures.survey.sequence import SurveySequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import hertz, to_db
from labtem_drivers import RatioSweep


class Survey(Procedure[SurveySequence, UntypedResult]):
    title = "Cell survey"
    model = SurveySequence
    simulated_bench = "benches/tem-vna.toml"
    simulated_world = "worlds/imperfect-cell.toml"

    @property
    def _ports(self) -> range:
        return range(1, 3 if self.bench.cell.kind == "tem" else 2)

    def plan(self, preflight: Preflight) -> list[Step]:
        s = self.sequence
        if s.frequencies or s.bands:
            raise InputError(
                "a survey sweeps from stop/points up to `stop`; it takes no other frequencies"
            )
        sweep = RatioSweep("", s.stop / s.points, s.stop, s.points, s.if_bandwidth, s.drive)
        return [
            Step(
                Key("survey", channel=name),
                vna_sweep(preflight, replace(sweep, parameter=name)),
                setup=empty_cell_on_vna(2 in self._ports),
            )
            for name in (f"S{i}{j}" for i in self._ports for j in self._ports)
        ]

    def analyse(self, run: Run) -> UntypedResult:
        found = {r.key.channel: r.arrays for r in run.readings("survey")}
        frequency, cell = found["S11"]["frequency_hz"], self.bench.cell
        s = np.array(
            [[found[f"S{i}{j}"]["ratio"] for j in self._ports] for i in self._ports]
        ).transpose(2, 0, 1)
        vswr = survey.vswr(np.diagonal(s, axis1=1, axis2=2)).max(axis=1)
        distance, impedance = survey.impedance_profile(frequency, s[:, 0, 0])
        given = cell.geometry
        length = (given.body_length or 0) + (given.taper_length or 0) if given else 0
        shown = (distance > -0.5) & (distance < (1.5 * length or 10))
        resonances = survey.find_resonances(frequency, s, self.sequence.resonance_depth)
        data = {
            "frequency_hz": frequency, "vswr": vswr,
            "insertion_loss_db": -to_db(s[:, 1, 0]) if 2 in self._ports else None,
            "distance_m": distance[shown], "impedance_ohm": impedance[shown],
            "resonances_found_hz": resonances, "resonances_predicted_hz": cell.resonance_hz,
        }  # fmt: skip
        comment = "labtem cell survey" + ", SIMULATED" * run.simulated
        result = UntypedResult(
            "survey",
            data,
            written={f"cell.s{len(self._ports)}p": touchstone_text(frequency, s, comment)},
        )
        result.tabulated = ("frequency_hz", "vswr", "insertion_loss_db")
        if most := self.sequence.max_vswr:
            judged = frequency <= min(
                cell.cutoff_hz.values() if cell.kind == "tem" else (), default=np.inf
            )
            worst = (vswr * judged).argmax()
            text = (
                f"In the TEM band the VSWR reaches {vswr[worst]:.2f}, at "
                f"{hertz(frequency[worst])}; the limit is {most:g}."
            )
            result.conclude([text] * bool(vswr[worst] > most), text)
        return result

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
