"""Two locked generators feed one EUT as their phase is stepped (Ngu, chapter 4 and section 5.3)."""

from dataclasses import replace

import numpy as np

from labtem.actions.drive import Drive, drive
from labtem.actions.ratio import Ratio
from labtem.actions.spectrum import Spectrum, port_levels, spot_sweep
from labtem.analysis.emission import analyse_emission
from labtem.analysis.readings import Readings
from labtem.analysis.rotations import ORTHO
from labtem.analysis.schemes import get_scheme
from labtem.errors import InputError
from labtem.procedures.base import Procedure
from labtem.procedures.phase_study import report
from labtem.procedures.phase_study.sequence import PhaseStudySequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.positioning import plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.runner import Runner
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import Array, wrap_deg
from labtem_drivers import RatioSweep

_TO_EUT = {
    "cabling": "Connect the two generators to the EUT's two feeds, with their 10 MHz "
    "references locked."
}
_TO_VNA = {"cabling": "Connect the first generator to VNA input R1 and the second to input A."}


class PhaseStudy(Procedure[PhaseStudySequence, UntypedResult]):
    title = "Phase study"
    model = PhaseStudySequence
    simulated_bench = "benches/gtem-motorised.toml"
    simulated_world = "worlds/two-feeds.toml"

    @property
    def _phases_deg(self) -> list[float]:
        return list(np.arange(0, 360, self.sequence.phase_step).tolist())

    def _rotations(self) -> tuple[Array, list[int]]:
        """The exact scheme's positions, plus any of P1, P2, P3 it lacks; and where those are."""
        rotations = list(get_scheme(self.sequence.scheme).rotations)
        rotations += [p for p in ORTHO if not any(np.allclose(p, r) for r in rotations)]
        return np.array(rotations), [
            [np.allclose(p, r) for r in rotations].index(True) for p in ORTHO
        ]

    def plan(self, preflight: Preflight) -> list[Step]:
        s, path = self.sequence, self.bench.path("a", "analyser")
        # Retuning would lose the generators' relative phase between positions.
        if len(s.listed_hz) != 1:
            raise InputError("a phase study is made at one frequency")
        if not preflight.capabilities("generator2").phase_offset:
            raise preflight.refusal("generator2", "cannot shift its phase")
        f = float(s.listed_hz[0])
        path.response(s.listed_hz)

        def pair(first_dbm: float, second_dbm: float, phase_deg: float) -> tuple[Drive, ...]:
            second = drive(preflight, f, second_dbm, "generator2")[0]
            return (*drive(preflight, f, first_dbm), replace(second, phase_deg=phase_deg))

        sweep = spot_sweep(preflight, s.receiver, f)
        steps = [
            Step(
                Key("scan", position, "a", f"{phase:g}"),
                Spectrum(sweep, path, f, pair(s.drive, s.drive2, phase)),
                pose,
                _TO_EUT,
            )
            for position, pose in plan_poses(self._rotations()[0], self.bench.motors).items()
            for phase in self._phases_deg
        ]
        if s.check_vna:
            preflight.check_range("vna", f, f)
            preflight.check_parameter("A/R1")
            ratio = RatioSweep("A/R1", f, f, 1, s.receiver.if_bandwidth, None)
            steps += [
                Step(
                    Key("vna", tuning=f"{phase:g}"),
                    Ratio(ratio, None, pair(s.check_level, s.check_level, phase)),
                    setup=_TO_VNA,
                )
                for phase in self._phases_deg
            ]
        return steps

    def before_resuming(self, runner: Runner, steps: list[Step]) -> str | None:
        """The generators' phase may have changed, and levels alone cannot always show that."""
        for stage in ("scan", "vna"):
            stored = [runner.run.find(step.key) for step in steps if step.key.stage == stage]
            if any(stored) and not all(stored):
                runner.run.supersede_from(min(filter(None, stored)))
        return None

    def analyse(self, run: Run) -> UntypedResult:
        s, cell, path = self.sequence, self.bench.cell, self.bench.path("a", "analyser")
        rotations, ortho = self._rotations()
        labels = [f"{phase:g}" for phase in self._phases_deg]
        level = np.zeros((len(labels), len(rotations)))
        for reading in run.readings("scan"):
            level[labels.index(reading.key.tuning), reading.key.position - 1] = port_levels(
                reading, path
            )[1][0]
        frequency = np.full(len(labels), s.listed_hz[0])
        scale = cell.e0_scale(frequency)
        estimate, exact = (
            analyse_emission(
                Readings(frequency, part), name, cell.e0_vector, e0_scale=scale
            ).radiated_power_dbm
            for name, part in (
                ("iec-3", level[:, ortho]),
                (s.scheme, level[:, : len(get_scheme(s.scheme))]),
            )
        )
        data = {
            "frequency_hz": frequency, "phase_deg": np.array(self._phases_deg), "scheme": s.scheme,
            "iec3_power_dbm": estimate, "radiated_power_dbm": exact,
            "iec3_swing_db": np.ptp(estimate), "exact_swing_db": np.ptp(exact),
        }  # fmt: skip
        result = UntypedResult("phase-study", data, warnings=cell.warnings(s.listed_hz))
        if s.check_vna:
            ratios = {r.key.tuning: r.arrays["ratio"][0] for r in run.readings("vna")}
            found = np.angle([ratios[label] / ratios[labels[0]] for label in labels], deg=True)
            data["vna_phase_error_deg"] = error = wrap_deg(found - self._phases_deg)
            text = (
                f"The VNA follows the set phase within {abs(error).max():.2f}°; "
                f"{s.phase_tolerance:g}° is allowed."
            )
            result.conclude([text] * bool(abs(error).max() > s.phase_tolerance), text)
        return result

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
