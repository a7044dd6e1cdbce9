"""A TOML file with the tables that it names, and the errors of reading it."""

import os
import re
import tomllib
import typing
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from labtem.errors import InputError, check_version, suggestion
from labtem.formats import pictures
from labtem.formats.cell_solution import is_solution
from labtem.formats.marks import SIMULATED, marks_of, refuse_unsound
from labtem.formats.text import File

FORMAT_VERSION = 1
MOST_BYTES = 1_000_000
MOST_NESTING = 12
M = TypeVar("M", bound=BaseModel)


@dataclass
class Document:
    """Attachments are read from `folder` once and kept, so that a run can store them.

    If `within` lists any folders, a file that it names must lie in one of them.
    """

    file: File
    folder: Path | None = None
    attachments: dict[str, bytes] = field(default_factory=dict)
    within: tuple[Path, ...] = ()

    @classmethod
    def read(cls, path: Path, within: tuple[Path, ...] = ()) -> "Document":
        return cls(File.read(_confined(path, within), MOST_BYTES), path.parent, within=within)

    @classmethod
    def of_options(cls) -> "Document":
        """Stands in for a file where a command's options give all the keys."""
        return cls(File("the options", b""), Path())

    def attachment(self, name: str, path: Path | None = None) -> File:
        if name not in self.attachments:
            refuse_unsound(file := File.read(path or self._beside(name)))
            self.attachments[name] = file.data
        return File(name, self.attachments[name])

    def picture(self, name: str) -> File:
        if name not in self.attachments:
            self.attachments[name] = File.read(self._beside(name), pictures.MOST_BYTES).data
        return File(name, self.attachments[name])

    def binary(self, name: str) -> File:
        """A file that is no table, and so has no marks."""
        if name not in self.attachments:
            self.attachments[name] = File.read(self._beside(name)).data
        return File(name, self.attachments[name])

    def _beside(self, name: str) -> Path:
        if self.folder is None:
            raise InputError(f"the run does not hold the file {name}")
        return _confined(self.folder / name.replace("\\", "/"), self.within)

    @property
    def simulated_tables(self) -> list[str]:
        """The names of the attachments that are marked SIMULATED."""
        files = (File(name, data) for name, data in self.attachments.items())
        tables = (file for file in files if not (pictures.is_picture(file) or is_solution(file)))
        return [file.name for file in tables if SIMULATED in marks_of(file)]

    def data(self) -> dict[str, Any]:
        """The file's tables, with keys in lower case and spaces or hyphens as underscores."""
        try:
            data: dict[str, Any] = self._tidy(tomllib.loads(self.file.text()), 0)
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"{self.file.name} is not valid TOML: {error}. Text, and numbers with units, go "
                "in straight quotes: \"120 kHz\", or 'C:\\tables\\cable.csv' for a Windows path"
            ) from None
        except RecursionError:
            raise self._too_deep() from None
        except ValueError as error:
            raise (
                error if isinstance(error, InputError) else InputError(f"{self.file.name}: {error}")
            ) from None
        if isinstance(version := data.get("version"), int):
            check_version(self.file.name, version, FORMAT_VERSION)
        return data

    def _too_deep(self) -> InputError:
        return InputError(f"{self.file.name} nests deeper than the limit of {MOST_NESTING} levels")

    def _tidy(self, value: Any, depth: int) -> Any:
        if depth > MOST_NESTING:
            raise self._too_deep()
        if isinstance(value, list):
            return [self._tidy(item, depth + 1) for item in value]
        if not isinstance(value, dict):
            return value
        tidy = {}
        for key, item in value.items():
            if (name := re.sub(r"[\s-]+", "_", key.strip().lower())) in tidy:
                raise InputError(f"{self.file.name} gives the key '{name}' twice")
            tidy[name] = self._tidy(item, depth + 1)
        return tidy

    def parse(self, model: type[M], data: dict[str, Any] | None = None) -> M:
        try:
            return model.model_validate(self.data() if data is None else data, context=self)
        except ValidationError as error:
            problems = error.errors()
        # A misspelt key would also be reported as a missing one, and a bad item as a short list.
        misspelt = {p["loc"][:-1] for p in problems if p["type"] == "extra_forbidden"}
        lines = [
            self._describe(model, problem)
            for problem in problems
            if not (problem["type"] == "missing" and problem["loc"][:-1] in misspelt)
            and not (problem["type"] == "too_short" and len(problems) > 1)
        ]
        raise InputError("\n".join(lines[:12]))

    def _describe(self, model: type[BaseModel], problem: Any) -> str:
        place = problem["loc"]
        cause = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            cause = f"unknown key; {suggestion(place[-1], _keys_at(model, place[:-1]))}"
        elif problem["type"] == "missing":
            cause = "this is needed"
        elif problem["type"] == "model_type":
            cause = "this must be a table of keys"
        elif problem["type"] == "tuple_type":
            cause = "this must be a list, in [ ]"
        path = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in place).lstrip(".")
        line = 0 if problem["type"] == "missing" else self._line(place)
        source = f"{self.file.name}, line {line}" if line else self.file.name
        return ": ".join(filter(None, [source, path, cause]))

    def _line(self, place: tuple[str | int, ...]) -> int:
        """Follow the keys down the text. 0 where a list of tables makes that a guess."""
        text, at = self.file.text(), 0
        for part in place[:-1] if place and isinstance(place[-1], int) else place:
            if isinstance(part, int):
                return 0
            key = re.compile(rf"^(?:[^#\n]*[\[{{,. ])?{re.escape(part)} *[=.\]]", re.I | re.M)
            if not (match := key.search(text, at)):
                return 0
            at = match.start()
        return text.count("\n", 0, at) + 1 if place else 0

    def rewritten(self, data: dict[str, Any], rename: Callable[[str], str]) -> str:
        """TOML for this document's data, with its attachments under other names."""
        import tomli_w

        def walk(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: walk(item) for key, item in value.items()}
            if isinstance(value, list):
                return [walk(item) for item in value]
            return rename(value) if isinstance(value, str) and value in self.attachments else value

        return tomli_w.dumps(walk(data))


def _confined(path: Path, folders: tuple[Path, ...]) -> Path:
    if folders and not any(map(Path(os.path.realpath(path)).is_relative_to, folders)):
        raise InputError(f"{path} is outside the working folder; copy it in")
    return path


def _keys_at(model: Any, place: tuple[str | int, ...]) -> list[str]:
    def inner(annotation: Any) -> Any:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(inner, typing.get_args(annotation))), None)

    for part in place:
        if part in model.model_fields:
            model = inner(model.model_fields[part].annotation)
    return list(model.model_fields)
