"""Help and usage errors that break their lines as the rest of the output does.

Typer's own wrapping breaks at hyphens and before units, so it is handed text without either.
"""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup

from labtem.cli.common import for_terminal
from labtem.cli.words import words

_HIDE = str.maketrans(" -", "\N{NO-BREAK SPACE}\N{NON-BREAKING HYPHEN}")
_RESTORE = {hidden: plain for plain, hidden in _HIDE.items()}


def _unbreakable(text: str) -> str:
    return " ".join(word.translate(_HIDE) for word in words(text))


class _Formatter:
    def __init__(self, formatter: Any) -> None:
        self._formatter = formatter

    def __getattr__(self, name: str) -> Any:
        return getattr(self._formatter, name)

    def write_text(self, text: str) -> None:
        self._formatter.write_text(_unbreakable(text))

    def write_dl(self, rows: Iterable[tuple[str, str]]) -> None:
        self._formatter.write_dl([(term, _unbreakable(text)) for term, text in rows])


def _help(command: Any, context: Any) -> str:
    formatter = context.make_formatter()
    command.format_help(context, _Formatter(formatter))
    return str(formatter.getvalue()).rstrip("\n").translate(_RESTORE)


class Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return _help(self, ctx)

    def get_short_help_str(self, limit: int = 45) -> str:
        """The whole first sentence, where Typer would cut it short."""
        return super().get_short_help_str(limit=200)


class Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return _help(self, ctx)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            if format_message := getattr(error, "format_message", None):
                message = for_terminal(f"Error: {format_message()}").removeprefix("Error:")
                vars(error)["format_message"] = lambda: message.removeprefix(" ")
            raise
