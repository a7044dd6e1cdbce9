"""VNA measurements of the cell itself: a survey, and its transitions."""

from dataclasses import replace

import numpy as np

from labtem.actions.ratio import port_waves, vna_spot, vna_sweep
from labtem.cell import survey
from labtem.cell.transitions import check_shift, find_transitions
from labtem.config.procedures import SurveySequence, TransitionsSequence
from labtem.errors import InputError
from labtem.formats.calibrations import TRANSITION_COLUMNS
from labtem.formats.touchstone import touchstone_text
from labtem.procedures.base import Procedure
from labtem.procedures.result import Result
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.run import Key, Run
from labtem.units import hertz, to_db, wavenumber
from labtem_drivers import RatioSweep


def _through(two_port: bool) -> dict[str, str]:
    far = " and port 2 to its port b" if two_port else ""
    return {
        "cabling": f"Connect VNA port 1 to the cell's port a{far}, calibrated at the cable ends. "
        "Empty the cell."
    }


class Survey(Procedure[SurveySequence]):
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
                setup=_through(2 in self._ports),
            )
            for name in (f"S{i}{j}" for i in self._ports for j in self._ports)
        ]

    def analyse(self, run: Run) -> Result:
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
        result = Result(
            "survey",
            data,
            files={f"cell.s{len(self._ports)}p": touchstone_text(frequency, s, comment)},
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


class Transitions(Procedure[TransitionsSequence]):
    """TN 1017, section 5.3: a driven dipole at two places, and the cell's own transmission."""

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
                        Step(Key("radiator", position, channel, action.band), action, Pose(), setup)
                    )
        for f in s.listed_hz.tolist():
            action = vna_sweep(preflight, RatioSweep("S21", f, f, 1, s.if_bandwidth, s.drive))
            steps.append(Step(Key("through", band=action.band), action, setup=_through(True)))
        return steps

    def analyse(self, run: Run) -> Result:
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
        return Result("transitions", data, files={"transitions.csv": table})
