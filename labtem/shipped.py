"""Where the ready sequences, benches, worlds and limits are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries them inside the package; a checkout has them beside it.
_IN_CHECKOUT = (
    not (_PACKAGE / "sequences").is_dir() and (_PACKAGE.parent / "pyproject.toml").exists()
)
SEQUENCES = (_PACKAGE.parent if _IN_CHECKOUT else _PACKAGE) / "sequences"
PROJECT_FILE = _PACKAGE.parent / "pyproject.toml" if _IN_CHECKOUT else None
