"""What labtem's own tables say of where they came from."""

from labtem.formats.sheet import Sheet


def marks(sheet: Sheet) -> str:
    """What labtem's own export says of its rows: SIMULATED, INCOMPLETE, both or nothing."""
    return " ".join(sheet.cells(1)[-1:]) if sheet.cells(0)[-1:] == ["mark"] else ""
