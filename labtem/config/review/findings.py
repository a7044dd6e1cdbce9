"""What is amiss in a set-up, and what follows from that."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

from labtem.analysis.verdict import Check, Judgement
from labtem.errors import InputError


class Weight(Enum):
    NOTE = auto()  # a warning
    CAUTION = auto()  # a warning, which the verdict repeats
    DOUBT = auto()  # a check that was not made
    CONTRADICTION = auto()  # the same, and no new run starts


@dataclass(frozen=True)
class Finding:
    name: str
    weight: Weight
    text: str

    @property
    def bars_a_pass(self) -> bool:
        return self.weight in (Weight.DOUBT, Weight.CONTRADICTION)

    def as_caution(self) -> Self:
        return replace(self, weight=Weight.CAUTION) if self.bars_a_pass else self


@dataclass(frozen=True)
class Review:
    findings: tuple[Finding, ...] = ()

    def _texts(self, *weights: Weight) -> list[str]:
        return list(dict.fromkeys(one.text for one in self.findings if one.weight in weights))

    @property
    def contradictions(self) -> list[str]:
        return self._texts(Weight.CONTRADICTION)

    def refuse_contradictions(self) -> None:
        if self.contradictions:
            raise InputError("\n".join(self.contradictions))

    @property
    def warnings(self) -> list[str]:
        return self._texts(Weight.CAUTION, Weight.NOTE)

    @property
    def forewarnings(self) -> list[str]:
        """For before a run, which has no checks yet."""
        doubts = [f"{text} The run cannot pass." for text in self._texts(Weight.DOUBT)]
        return [*doubts, *self.warnings]

    def added_to(self, judgement: Judgement) -> Judgement:
        checks = [Check.not_made(one.name, one.text) for one in self.findings if one.bars_a_pass]
        return judgement.with_checks(checks, scope=self._texts(Weight.CAUTION))
