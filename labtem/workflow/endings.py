"""What to tell the user of the error that ended a job."""

import errno
import traceback

from labtem.errors import LabtemError

DEFECT = 70  # not 1, which would read as a failed verdict
OUT_OF_MEMORY = 71


def describe(error: BaseException) -> tuple[int, str]:
    """The exit code and the message."""
    if isinstance(error, LabtemError):
        code, text = error.exit_code, str(error)
    elif isinstance(error, KeyboardInterrupt):
        code, text = 130, str(error) or "interrupted"
    elif _is_out_of_memory(error):
        traceback.clear_frames(error.__traceback__)  # they hold what filled the memory
        code = OUT_OF_MEMORY
        text = (
            "out of memory, so there is no verdict; close other programs, or use fewer points. "
            "The readings of a run are kept"
        )
    elif isinstance(error, OSError) and error.filename:
        code, text = 2, f"cannot use {error.filename}: {error.strerror}"
    else:
        code, text = DEFECT, _defect(error)
    return code, "\n".join([text, *getattr(error, "__notes__", ())])


def _is_out_of_memory(error: BaseException) -> bool:
    """A library that is loaded late finds no room, and says so in the loader's words."""
    if isinstance(error, ImportError):
        return "failed to map segment" in str(error) or "allocate memory" in str(error)
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


def _defect(error: BaseException) -> str:
    from labtem.procedures.registry import outside_modules_in_use

    if outside := ", ".join(outside_modules_in_use):
        return f"a defect in {outside}, or else in labtem: {error!r}. LABTEM_DEBUG=1 shows where"
    return f"a defect in labtem: {error!r}. Please report it; LABTEM_DEBUG=1 shows where"
