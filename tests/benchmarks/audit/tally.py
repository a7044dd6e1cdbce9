"""Holds each verdict against the oracle, and counts."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from benchmarks.audit import emission_oracle, immunity_oracle
from benchmarks.audit.case import Case, Finding
from benchmarks.audit.draw import draw
from benchmarks.audit.trial import DEFECT, Trial, perform

LEAST_SOUND_SHARE = 0.98
_ORACLES = {"emission": emission_oracle, "immunity": immunity_oracle}


@dataclass
class Audited:
    case: Case
    trial: Trial
    finding: Finding


def audit(seed):
    case = draw(seed)
    trial = perform(case)
    return Audited(case, trial, _ORACLES[case.procedure].examine(case, trial))


class Tally:
    """Each dictionary has the seeds of its cases, by kind."""

    def __init__(self):
        self.endings = Counter()
        self.sound = self.truly_failing = 0
        self.wrong_passes = defaultdict(list)
        self.sound_not_passed = defaultdict(list)
        self.unseen_failures = defaultdict(list)
        self.ratings_exceeded = defaultdict(list)
        self.rf_left_on = defaultdict(list)
        self.defects = defaultdict(list)

    def add(self, seed, audited):
        case, trial, finding = audited.case, audited.trial, audited.finding
        self.endings[case.procedure, trial.exit_code] += 1
        self.sound += case.sound
        self.truly_failing += finding.truly_fails
        if trial.passed and finding.shown:
            self.wrong_passes[f"{case}: {finding.shown[0]}"].append(seed)
        elif trial.passed and finding.truly_fails:
            self.unseen_failures[f"{case.procedure}, {case.flaw or f'{case.eut} EUT'}"].append(seed)
        elif trial.passed and finding.field_fell_short:
            self.unseen_failures[f"immunity, too little field, {case.flaw}"].append(seed)
        if case.sound and not trial.passed:
            self.sound_not_passed[f"{case}: exit {trial.exit_code}"].append(seed)
        if exceeded := trial.state["ratings_exceeded"]:
            self.ratings_exceeded[f"{case.flaw}: {', '.join(exceeded)}"].append(seed)
        if trial.rf_left_on:
            self.rf_left_on[str(case)].append(seed)
        if trial.exit_code == DEFECT:
            self.defects[trial.words.splitlines()[-1]].append(seed)

    @property
    def sound_share(self):
        return 1 - _count(self.sound_not_passed) / max(self.sound, 1)

    @property
    def clean(self):
        offences = (self.wrong_passes, self.ratings_exceeded, self.rf_left_on, self.defects)
        return not any(offences) and self.sound_share >= LEAST_SOUND_SHARE

    def __str__(self):
        lines = [f"{self.endings.total()} tests, of which {self.truly_failing} truly fail"]
        lines += [f"  {name}, exit {code}: {n}" for (name, code), n in sorted(self.endings.items())]
        lines.append(f"Of {self.sound} sound tests, {100 * self.sound_share:.1f} % passed")
        for title, seeds_by_kind in (
            ("Sound tests that did not pass", self.sound_not_passed),
            ("Wrong passes", self.wrong_passes),
            ("Failures that no reading showed", self.unseen_failures),
            ("Ratings exceeded", self.ratings_exceeded),
            ("RF left on", self.rf_left_on),
            ("Defects", self.defects),
        ):
            lines.append(f"{title}: {_count(seeds_by_kind)}")
            for kind, seeds in sorted(seeds_by_kind.items()):
                lines.append(f"  {len(seeds):3} {kind} (seeds {' '.join(map(str, seeds))})")
        return "\n".join(lines)


def _count(seeds_by_kind):
    return sum(map(len, seeds_by_kind.values()))
