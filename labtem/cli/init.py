from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> int:
    """Copy the shipped sequences to DIR/sequences. No file is overwritten."""
    from labtem.cli.show import say
    from labtem.formats.writers import write_bytes
    from labtem.shipped import SEQUENCES

    target, kept = folder / "sequences", 0
    for source in sorted(path for path in SEQUENCES.rglob("*") if path.is_file()):
        if (copy := target / source.relative_to(SEQUENCES)).exists():
            kept += 1
        else:
            write_bytes(copy, source.read_bytes())
    say(f"The sequences are in {target}.")
    if kept:
        say(f"{kept} files were there already, and are left as they were.")
    say(f"Try: labtem run {target / 'turntable-12.toml'} --simulate")
    return 0
