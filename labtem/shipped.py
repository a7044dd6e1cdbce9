"""Where the ready sequences, benches, worlds and limits are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries them inside the package; a checkout has them beside it.
SEQUENCES = next(
    (base / "sequences" for base in (_PACKAGE, _PACKAGE.parent) if (base / "sequences").is_dir()),
    _PACKAGE / "sequences",
)
