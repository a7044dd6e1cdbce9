"""Other procedures' runs note the last self-check, and are barred by it if the bench says so."""

import datetime
from dataclasses import replace
from pathlib import Path

from labtem.config.bench import Bench, SelfCheckPolicy
from labtem.errors import BenchFault
from labtem.procedures.precondition import Precondition, Remark
from labtem.procedures.self_check.facts import BenchHealth, LastNight
from labtem.procedures.self_check.history import DEFAULT_FOLDER, FILE_NAME, Entry, History
from labtem.report.model import Page, moment
from labtem.store.run import Run

_HEADING = "Last self-check"
_RECENT_NIGHTS = 14


class LastSelfCheck(Precondition):
    def admit(self, bench: Bench, bench_folder: Path, simulated: bool) -> BenchHealth:
        history = History.of_bench(bench, bench_folder)
        last = history.latest(bench.name, simulated)
        if cause := _objection(bench.self_check, last, history):
            raise BenchFault(
                f"bench '{bench.name}' may not measure: {cause}. Run the self-check, or change "
                "[self_check] in the bench file"
            )
        night = LastNight(at=last.at, verdict=last.verdict) if last else None
        return BenchHealth(last_self_check=night)

    def remark(self, run: Run) -> Remark:
        if not (last := run.recall(BenchHealth).last_self_check):
            return Remark(_HEADING, "none on record")
        warning = None
        if last.verdict != "pass":
            warning = f"The bench's last self-check, on {last.at[:10]}, ended as: {last.verdict}."
        return Remark(_HEADING, f"{last.verdict}, {moment(last.at)}", warning)

    def records(self, bench: Bench | None, bench_folder: Path) -> list[Path]:
        folder = _history(bench, bench_folder).folder
        return [folder, folder / FILE_NAME, folder / "runs"]

    def overview(self, bench: Bench | None, bench_folder: Path) -> Page | None:
        from labtem.procedures.self_check.history_page import history_page

        entries = _history(bench, bench_folder).entries(bench.name if bench else None)
        if not entries:
            return None
        # A simulated night must not hide how the real bench last did.
        last = next((night for night in reversed(entries) if not night.simulated), entries[-1])
        return replace(
            history_page(entries, _RECENT_NIGHTS),
            title=_HEADING,
            subtitle=f"{last.bench}, {moment(last.at)}",
            mark="SIMULATED" if last.simulated else "",
            verdict=last.verdict,
            reasons=last.detail["reasons"],
        )


def _history(bench: Bench | None, folder: Path) -> History:
    return History.of_bench(bench, folder) if bench else History(folder / DEFAULT_FOLDER)


def _objection(policy: SelfCheckPolicy, last: Entry | None, history: History) -> str | None:
    if not last:
        return f"{history.folder} has no self-check of it" if policy.binding else None
    if policy.require_pass and last.verdict != "pass":
        return f"its last self-check, on {last.at[:10]}, ended as: {last.verdict}"
    age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(last.at)
    if policy.max_age and age.total_seconds() > policy.max_age:
        return f"its last self-check, on {last.at[:10]}, is too old"
    return None
