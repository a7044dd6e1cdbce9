"""Measurement of a two-port cell's mismatched transitions."""

import numpy as np

from labtem.actions.ratio import empty_cell_on_vna, port_waves, vna_spot, vna_sweep
from labtem.cell import survey
from labtem.cell.transitions import check_shift, find_transitions
from labtem.errors import InputError
from labtem.formats.calibrations import TRANSITION_COLUMNS
from labtem.procedures.base import Procedure
from labtem.procedures.transitions import report
from labtem.procedures.transitions.sequence import TransitionsSequence
from labtem.procedures.untyped import UntypedResult
from labtem.report.model import Section
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import to_db, wavenumber
from labtem_drivers import RatioSweep


class Transitions(Procedure[TransitionsSequence, UntypedResult]):
    """TN 1017, section 5.3: a driven dipole at two places, and the cell's own transmission."""

    title = "Cell transitions"
    model = TransitionsSequence
    simulated_bench = "benches/tem-vna.toml"
    simulated_world = "worlds/mismatched-dipole.toml"

    @property
    def _channels(self) -> str:
        return "a" if self.sequence.alike else "ab"

    def plan(self, preflight: Preflight) -> list[Step]:
        s, steps = self.sequence, []
        if self.bench.cell.kind != "tem":
            raise InputError("only a two-port cell has transitions to measure")
        check_shift(wavenumber(s.listed_hz), s.shift)
        for position, port in enumerate("ab", 1):
            place = (
                f"Stand the standard dipole upright, {100 * s.shift:g} cm from the test point "
                f"toward port {port}."
            )
            for channel in self._channels:
                path = self.bench.path(channel, "vna")
                path.response(s.listed_hz)
                for f in s.listed_hz.tolist():
                    action = vna_spot(preflight, path, f, s.if_bandwidth, s.drive)
                    setup = {
                        "cabling": "Connect the VNA as the bench file's paths say.",
                        "place": place,
                    }
                    steps.append(
                        Step(
                            Key("radiator", position, channel, action.tuning), action, Pose(), setup
                        )
                    )
        for f in s.listed_hz.tolist():
            action = vna_sweep(preflight, RatioSweep("S21", f, f, 1, s.if_bandwidth, s.drive))
            steps.append(
                Step(Key("through", tuning=action.tuning), action, setup=empty_cell_on_vna(True))
            )
        return steps

    def analyse(self, run: Run) -> UntypedResult:
        frequency = self.sequence.listed_hz
        waves = np.zeros((2, len(frequency), len(self._channels)), complex)
        for reading in run.readings("radiator"):
            at, wave = port_waves(reading, self.bench.path(reading.key.channel, "vna"))
            waves[
                reading.key.position - 1,
                abs(frequency - at).argmin(),
                "ab".index(reading.key.channel),
            ] = wave[0]
        through = sorted(
            (r.arrays["frequency_hz"][0], r.arrays["ratio"][0]) for r in run.readings("through")
        )
        s21 = np.array([ratio for _, ratio in through])
        found = find_transitions(
            wavenumber(frequency), self.sequence.shift, waves[0], waves[1], s21
        )
        columns = [
            part
            for value in vars(found).values()
            for part in (to_db(value), np.angle(value, deg=True))
        ]
        table = {"frequency_hz": frequency, **dict(zip(TRANSITION_COLUMNS, columns, strict=True))}
        data = table | {
            "vswr_a": survey.vswr(found.reflection_a),
            "vswr_b": survey.vswr(found.reflection_b),
        }
        return UntypedResult("transitions", data, written={"transitions.csv": table})

    def sections(self, result: UntypedResult) -> list[Section]:
        return report.sections(result)
