"""Where a line may break. `--help` needs this, so it imports nothing heavy."""

import re

_UNITS = r"[kMG]?Hz|dB\S*|[kmµn]?[VWA](?:[/·]m²?)?|[mµn]?s|min|h|[cm]?m|√?Ω(?:/m)?|ppm|%|°C?|[kM]B"
_IN_A_PATH = r"[^\s/\\]"
_REST = r"[/\\](?!m\b)\S*"  # of a path, from a separator on; that of V/m is none
_KEPT_WHOLE = re.compile(
    "|".join(
        [
            r"`[^`]+`",
            r"(?<=: )labtem [a-z-]+ .*[^.]$",  # a command to type, which ends its line
            rf"(?:[≤≥<>] )?[-+−±]?[\d.,]*\d (?:{_UNITS})(?!\w)",
            r"[≤≥] \S+",
            # A path may have spaces in a folder's name.
            rf"(?<!\S)(?:[A-Za-z]:|[\w.~-]*){_REST}(?:(?: {_IN_A_PATH}+){{1,3}}{_REST})+",
        ]
    )
)
_GLUE = "\0"


def words(text: str) -> list[str]:
    """The pieces between which a line may break. Each run of spaces leaves empty ones."""
    glued = _KEPT_WHOLE.sub(lambda match: match[0].replace(" ", _GLUE), text)
    return [word.replace(_GLUE, " ") for word in glued.split(" ")]
