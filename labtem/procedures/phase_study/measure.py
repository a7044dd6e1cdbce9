"""Two locked generators feed one EUT as their phase is stepped (Ngu, chapter 4 and section 5.3)."""

from dataclasses import replace

from labtem.actions.drive import Drive, drive
from labtem.actions.ratio import Ratio
from labtem.actions.spectrum import Spectrum, spot_sweep
from labtem.config.bench import Bench
from labtem.errors import InputError
from labtem.procedures.phase_study.sequence import PhaseStudySequence
from labtem.runner.positioning import plan_poses
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key
from labtem.store.run import Run
from labtem_drivers import RatioSweep

_TO_EUT = {
    "cabling": "Connect the two generators to the EUT's two feeds, with their 10 MHz "
    "references locked."
}
_TO_VNA = {"cabling": "Connect the first generator to VNA input R1 and the second to input A."}


def plan(sequence: PhaseStudySequence, bench: Bench, preflight: Preflight) -> list[Step]:
    path = bench.path("a", "analyser")
    # Retuning would lose the generators' relative phase between positions.
    if len(sequence.listed_hz) != 1:
        raise InputError("a phase study is made at one frequency")
    if not preflight.capabilities("generator2").phase_offset:
        raise preflight.refusal("generator2", "cannot shift its phase")
    at_hz = float(sequence.listed_hz[0])
    path.response(sequence.listed_hz)

    def both(first_dbm: float, second_dbm: float, phase_deg: float) -> tuple[Drive, ...]:
        (second,) = drive(preflight, at_hz, second_dbm, "generator2")
        return (*drive(preflight, at_hz, first_dbm), replace(second, phase_deg=phase_deg))

    sweep, steps = spot_sweep(preflight, sequence.receiver, at_hz), []
    for position, pose in plan_poses(sequence.rotations, bench.motors).items():
        for label, phase_deg in sequence.phases_deg.items():
            level = Spectrum(sweep, path, at_hz, both(sequence.drive, sequence.drive2, phase_deg))
            steps.append(Step(Key("scan", position, "a", label), level, pose, _TO_EUT))

    if sequence.check_vna:
        preflight.check_range("vna", at_hz, at_hz)
        preflight.check_parameter("A/R1")
        a_over_r1 = RatioSweep("A/R1", at_hz, at_hz, 1, sequence.receiver.if_bandwidth, None)
        for label, phase_deg in sequence.phases_deg.items():
            drives = both(sequence.check_level, sequence.check_level, phase_deg)
            ratio = Ratio(a_over_r1, None, drives)
            steps.append(Step(Key("vna", tuning=label), ratio, setup=_TO_VNA))
    return steps


def restart_unfinished_part(run: Run, steps: list[Step]) -> None:
    """The generators' phase may have changed, and levels alone cannot always show that."""
    for stage in ("scan", "vna"):
        stored = [run.find(step.key) for step in steps if step.key.stage == stage]
        if any(stored) and not all(stored):
            run.supersede_from(min(filter(None, stored)))
