"""What a run would do, found without touching an instrument."""

import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from labtem.runner.plan_check import check_plan
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step, durations_s, roles_of
from labtem.workflow.job import Job


def check_job(job: Job, sheet: Path | None) -> dict[str, Any]:
    """Readings that follow one another in one stage and position are listed as one step."""
    preflight = Preflight(job.bench)
    steps, listed = job.procedure.plan(preflight), []
    check_plan(steps, preflight)
    roles = roles_of(steps, job.bench)
    review = job.procedure.review(roles)
    review.refuse_contradictions()
    for (stage, position, _), group in groupby(
        durations_s(steps, job.bench), lambda item: (*item[0].key[:2], item[0].pose)
    ):
        own, told, seconds = zip(*group, strict=True)
        listed.append(
            {
                "stage": stage,
                "position": position or None,
                "readings": len(own),
                "seconds": sum(seconds),
                "angles_deg": own[0].pose.angles_deg if own[0].pose else {},
                "instructions": [text for texts in told for text in texts],
            }
        )
    if sheet:
        from labtem.report.html import write_page
        from labtem.report.placement import placement_page

        eut = job.sequence.eut
        write_page(
            sheet, placement_page(steps, eut.name or job.sequence.title or job.name, eut.size)
        )
    overdue = job.overdue(roles, datetime.date.today())
    expected, expected_keys = job.procedure.expectations()
    if (cell := job.bench.cell).solution:
        expected = [f"{cell.solution_in_words} e0 is {cell.e0_source}.", *expected]
        bands_hz = [list(band) for band in cell.usable_hz]
        expected_keys = expected_keys | {"usable_hz": bands_hz, "resonance_hz": cell.resonance_hz}
    return {
        **expected_keys,
        "procedure": job.name,
        "bench": job.bench.name,
        "steps": listed,
        "readings": len(steps),
        "placements": _placements(steps),
        "most_placements": _placements(job.procedure.longest_route(steps)),
        "seconds": sum(step["seconds"] for step in listed),
        "needs_operator": "operator" in roles or any(map(preflight.unhomed, roles)),
        "information": [*preflight.information, *expected],
        "warnings": [*review.forewarnings, *preflight.cautions, *preflight.notes, *overdue],
    }


def _placements(steps: list[Step]) -> int:
    asked = (step.instructions.get("placement") for step in steps)
    return len(list(groupby(filter(None, asked))))
