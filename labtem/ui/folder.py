"""The working folder, outside which no request reaches."""

import os
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from labtem.errors import InputError

_DEEPEST = 4


class WorkingFolder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def holds(self, path: Path) -> bool:
        """With every link followed."""
        return Path(os.path.realpath(path)).is_relative_to(self.root)

    def path(self, name: object) -> Path:
        """The file or folder that a browser named. It need not exist."""
        if not isinstance(name, str) or not name or "\0" in name:
            raise InputError("name a file in the working folder")
        # Refused unseen, since Windows would go to the network to look at \\host\share.
        if PureWindowsPath(name).anchor or not self.holds(self.root / name):
            raise InputError(f"{name} is outside the working folder")
        return (self.root / name).resolve()

    def run(self, name: object) -> Path:
        """A run's folder, none of whose files is a link that leads outside."""
        folder = self.path(name)
        if not folder.is_dir():
            raise InputError(f"there is no run {name}")
        if not all(map(self.holds, folder.iterdir())):
            raise InputError(f"{name} has a link to a file outside the working folder")
        return folder

    def name(self, path: Path) -> str:
        """What a browser calls it."""
        return path.resolve().relative_to(self.root).as_posix()

    def shortened(self, message: str) -> str:
        """With each path in it as the page lists it."""
        return re.sub(rf"(?<!\S){re.escape(str(self.root) + os.sep)}", "", message)

    def find(self, pattern: str) -> Iterator[Path]:
        """Files near the top, but for those in hidden folders and in Python environments."""
        for parent, folders, files in os.walk(self.root):
            here = Path(parent)
            last = len(here.relative_to(self.root).parts) >= _DEEPEST or "pyvenv.cfg" in files
            folders[:] = [] if last else sorted(f for f in folders if not f.startswith("."))
            paths = (here / name for name in sorted(files))
            yield from (path for path in paths if path.match(pattern) and self.holds(path))
