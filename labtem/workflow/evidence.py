"""What a stored run shows whatever its procedure: overloads, and readings that were taken again."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from labtem.analysis.verdict import Check, Judgement
from labtem.config.bench import Bench
from labtem.store.reading import Entry
from labtem.store.run import Run, is_twin


@dataclass(frozen=True)
class SetAsideReadings:
    readings: list[int]
    where: str
    reason: str

    def __str__(self) -> str:
        return f"Set aside: {self.where}, because: {self.reason.rstrip('.')}."


@dataclass(frozen=True)
class Evidence:
    overloaded: str = ""  # where, among the readings that count
    replaced: str = ""  # where, apart from those set aside
    set_aside: tuple[SetAsideReadings, ...] = ()
    caveats: tuple[str, ...] = ()  # on the bench's health, for the verdict's scope

    @classmethod
    def of(cls, run: Run, caveats: Iterable[str] = ()) -> "Evidence":
        index, reasons = run.index(), run.reasons_set_aside()
        by_reason: dict[str, list[Entry]] = defaultdict(list)
        for entry in index:
            if entry.id in reasons:
                by_reason[reasons[entry.id]].append(entry)
        return cls(
            overloaded=describe([e for e in index if e.overloaded and not e.superseded]),
            replaced=describe([e for e in index if e.superseded and e.id not in reasons]),
            set_aside=tuple(
                SetAsideReadings([entry.id for entry in entries], describe(entries), reason)
                for reason, entries in by_reason.items()
            ),
            caveats=tuple(caveats),
        )

    def added_to(self, judgement: Judgement) -> Judgement:
        """A procedure that has an "overload" check of its own knows better which ones matter."""
        checks = []
        if self.overloaded and "overload" not in (check.name for check in judgement.checks):
            detail = f"The receiver was overloaded in {self.overloaded}."
            checks.append(Check.not_made("overload", detail))
        return judgement.with_checks(checks, scope=[*map(str, self.set_aside), *self.caveats])

    @property
    def warnings(self) -> list[str]:
        return [f"Taken again: {self.replaced}."] if self.replaced else []


def uncompared_serials(bench: Bench, identities: dict[str, str]) -> list[str]:
    """Some instruments do not tell their serial number, and a twin has its own."""
    return [
        f"instruments.{role}.serial was not confirmed: the {role} says only {identity[:80]!r}."
        for role, identity in identities.items()
        if (given := bench.roles.get(role)) and given.serial and not is_twin(identity)
        if not re.search(rf"(?<!\w){re.escape(given.serial)}(?!\w)", identity)
    ]


def describe(entries: list[Entry]) -> str:
    """As in 'readings 4–6, 9 (scan, position 2)'; nothing for none."""
    if not entries:
        return ""
    spans: list[list[int]] = []
    for entry in entries:
        if spans and spans[-1][-1] == entry.id - 1:
            spans[-1].append(entry.id)
        else:
            spans.append([entry.id])
    numbers = [f"{span[0]}–{span[-1]}" if span[1:] else str(span[0]) for span in spans]
    places = dict.fromkeys(
        f"{key.stage}, position {key.position}" if key.position else key.stage
        for key in (entry.key for entry in entries)
    )
    noun = "readings" if entries[1:] else "reading"
    return f"{noun} {_some(numbers, ', ')} ({_some(list(places), '; ')})"


def _some(items: list[str], separator: str) -> str:
    return separator.join(items if len(items) <= 6 else [*items[:5], "…"])
