"""Tells other programs how a run ended."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from labtem.analysis.verdict import CheckOutcome
from labtem.cli.show import say
from labtem.errors import InputError
from labtem.formats.text import printable
from labtem.formats.writers import write_junit
from labtem.workflow.outcome import Outcome

_COMMAND_TIMEOUT_S = 120
_KINDS = {0: None, 1: "failure"}
_CHECK_KINDS = {
    CheckOutcome.PASSED: None,
    CheckOutcome.FAILED: "failure",
    CheckOutcome.NOT_MADE: "error",
}
Case = tuple[str, str | None, str]


@dataclass(frozen=True)
class Alerts:
    """Trouble here is reported, but never changes the run's exit code."""

    suite: str
    junit: Path | None
    command: str | None

    def of_outcome(self, outcome: Outcome) -> None:
        cases: list[Case] = [
            (check.name, _CHECK_KINDS[check.outcome], check.detail)
            for check in outcome.judgement.checks
        ]
        self._tell(
            outcome.exit_code,
            " ".join(outcome.reasons),
            outcome.simulated,
            cases,
            outcome.folder,
        )

    def of_error(self, code: int, message: str, simulated: bool) -> None:
        self._tell(code, message, simulated, [], None)

    def _tell(
        self, code: int, message: str, simulated: bool, cases: list[Case], run: Path | None
    ) -> None:
        mark = "SIMULATED " if simulated else ""
        try:
            if self.junit:
                write_junit(
                    self.junit,
                    mark + self.suite,
                    [("verdict", _KINDS.get(code, "error"), message), *cases],
                )
        except InputError as error:
            say(f"labtem: {error}", stderr=True)
        if self.command and code:
            # The message goes in the environment, so that it is never read as part of the command.
            facts = {
                "LABTEM_EXIT_CODE": str(code),
                "LABTEM_MESSAGE": printable(mark + message),
                "LABTEM_RUN": str(run or ""),
            }
            try:
                done = subprocess.run(
                    self.command,
                    shell=True,
                    env=os.environ | facts,
                    timeout=_COMMAND_TIMEOUT_S,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    check=False,
                )
                said = done.stdout.decode(errors="replace").strip()
                if said or done.returncode:
                    say(f"--on-failure exited with {done.returncode}: {said}", stderr=True)
            except (OSError, subprocess.TimeoutExpired) as error:
                say(f"labtem: --on-failure: {error}", stderr=True)
