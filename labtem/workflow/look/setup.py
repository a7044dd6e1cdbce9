"""Turns what someone chose on a page into the sequence of a look."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.config.limit import shipped_limits
from labtem.config.sequence import CISPR_BANDS
from labtem.errors import InputError
from labtem.formats.text import File, printable
from labtem.procedures.looks import LOOK_PROCEDURE, Look
from labtem.procedures.registry import procedure_class
from labtem.runner.preflight import Preflight
from labtem.shipped import SEQUENCES
from labtem.units import hertz
from labtem.workflow.job import Job

_FILE_NAME = "look.toml"
# Each is text as a sequence file would have it. An empty one leaves the choice to labtem.
DEFAULT_CHOICES = {
    "start": "30 MHz",
    "stop": "1 GHz",
    "rbw": "",
    "detector": "peak",
    "attenuation": "10 dB",
    "channel": "a",
    "limit": "cispr32-b",
    "distance": "",
}
_ONLY_SHOWN = ("limit", "distance")
_PLACE = re.compile(
    rf"^{re.escape(_FILE_NAME)}(, line \d+)?: (bands\[1\](\.|: )|receiver\.)?", re.M
)


@dataclass(frozen=True)
class LookSetup:
    choices: dict[str, str]
    job: Job

    @property
    def look(self) -> Look[Any, Any]:
        assert isinstance(self.job.procedure, Look)
        return self.job.procedure

    def same_bench(self, other: "LookSetup") -> bool:
        return self.job.documents["bench"] == other.job.documents["bench"]

    def sweeps_as(self, other: "LookSetup") -> bool:
        """Whether their sweeps are alike, so that one max-hold may hold both."""
        return self.same_bench(other) and all(
            value == other.choices[name]
            for name, value in self.choices.items()
            if name not in _ONLY_SHOWN
        )


@dataclass(frozen=True)
class LookSource:
    """The working folder, and the bench. With `simulate` and a `bench`, that one is simulated."""

    folder: Path
    bench: Path | None = None
    simulate: bool = False
    world: Path | None = None
    time_scale: float | None = None

    @property
    def bench_folder(self) -> Path:
        return self.bench.parent if self.bench else self.folder

    def _bench_document(self) -> Document:
        if not (self.bench or self.simulate):
            raise InputError("a look needs a bench; start with --bench FILE, or --simulate")
        return Document.read(
            self.bench or SEQUENCES / procedure_class(LOOK_PROCEDURE).simulated_bench
        )

    def limits(self) -> list[str]:
        """The shipped names, and the files in a `limits` folder of the working folder."""
        files = [*self.folder.glob("limits/*.csv"), *self.folder.glob("*/limits/*.csv")]
        own = [
            file.relative_to(self.folder).as_posix()
            for file in sorted(files)
            if file.resolve().is_relative_to(self.folder.resolve())
        ]
        return [*shipped_limits(), *own]

    def offer(self) -> dict[str, Any]:
        """What this bench lets one choose."""
        bench = self._bench_document().parse(Bench)
        if bench.source:
            raise bench.source.refusal("the live look")
        can = Preflight(bench).capabilities("analyser")
        lowest_hz, highest_hz = can.frequency_hz
        channels = [path.channel for path in bench.paths if path.receiver == "analyser"]
        ranges_hz = {name.upper(): band[:2] for name, band in CISPR_BANDS.items()}
        ranges_hz["C+D"] = ranges_hz["C"][0], ranges_hz["D"][1]
        bands = [
            {"name": name, "start": hertz(start), "stop": hertz(stop)}
            for name, (start, stop) in sorted(ranges_hz.items())
            for start, stop in [(max(start, lowest_hz), min(stop, highest_hz))]
            if start < stop
        ]
        return {
            "bench": bench.name,
            "defaults": DEFAULT_CHOICES | {"channel": min(channels, default="a")},
            "bands": bands,
            "detectors": can.detectors,
            "channels": sorted(channels),
            "limits": self.limits(),
        }

    def set_up(
        self,
        given: dict[str, Any],
        title: str = "",
        eut: dict[str, str] | None = None,
        bench: Document | None = None,
    ) -> LookSetup:
        if unknown := given.keys() - DEFAULT_CHOICES.keys():
            raise InputError(f"a look has no choice called '{min(unknown)}'")
        choices = {name: _text(value) for name, value in (DEFAULT_CHOICES | given).items()}

        def chosen(*names: str) -> dict[str, str]:
            return {name: choices[name] for name in names if choices[name]}

        data: dict[str, Any] = {
            "version": 1,
            "procedure": LOOK_PROCEDURE,
            "title": _text(title),
            **chosen("channel", "distance"),
            "bands": [chosen("start", "stop", "rbw")],
            "receiver": chosen("detector", "attenuation"),
            "eut": {name: _text(value) for name, value in (eut or {}).items()},
        }
        if limit := choices["limit"]:
            if limit not in self.limits():
                raise InputError(f"there is no limit called '{limit}'")
            data["limit"] = {"name" if limit in shipped_limits() else "file": limit}
        sequence = Document(File(_FILE_NAME, tomli_w.dumps(data).encode()), self.folder)
        try:
            job = Job.load(sequence, bench or self._bench_document())
        except InputError as error:  # nobody wrote that file, so its lines mean nothing
            raise InputError(_PLACE.sub("", str(error))) from None
        if self.simulate:
            job.read_world(self.world)
        return LookSetup(choices, job)


def _text(value: object) -> str:
    return printable(str(value)).strip()
