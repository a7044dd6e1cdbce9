"""Public names whose modules are imported only when they are first used."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def on_demand(package: str, names: list[str], *modules: str) -> Callable[[str], Any]:
    """A package's `__getattr__`. List the modules that are quickest to import first."""

    def find(name: str) -> Any:
        for part in modules if name in names else ():
            if hasattr(
                module := import_module(part if part.startswith(".") else f".{part}", package), name
            ):
                return getattr(module, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
