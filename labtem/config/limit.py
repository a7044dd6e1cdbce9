"""The limit that a sequence names: a shipped one, or a file."""

from pathlib import Path
from typing import Self

from pydantic import PrivateAttr, ValidationInfo, model_validator

from labtem.analysis.limits import Limit
from labtem.config.document import Document
from labtem.config.fields import Model, attached, word
from labtem.formats.limit_table import read_limit
from labtem.shipped import SEQUENCES


def shipped_limits() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (SEQUENCES / "limits").glob("*.csv")))


class NamedLimit(Model):
    name: str | None = None
    file: str | None = None
    _limit: Limit = PrivateAttr()

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        if (self.name is None) == (self.file is None):
            raise ValueError(f"give a limit's file, or its name: {', '.join(shipped_limits())}")
        if self.name is not None and isinstance(info.context, Document):
            name = f"limits/{word(self.name, shipped_limits())}.csv"
            file = info.context.attachment(name, SEQUENCES / name)
        else:
            file = attached(info, self.file)
        title = (
            file.text().partition("\n")[0] if file.data.startswith(b"#") else Path(file.name).stem
        )
        self._limit = read_limit(file, title.strip("#,; "))
        return self

    @property
    def limit(self) -> Limit:
        return self._limit
