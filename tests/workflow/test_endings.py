import errno
from pathlib import Path

import pytest

from labtem.formats.text import File

LOADER = ImportError("libopenblas.so: failed to map segment from shared object")


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.ENOMEM, "no room"), LOADER])
def test_running_out_of_memory_is_no_verdict(labtem, monkeypatch, error):
    def fail(*arguments):
        raise error

    Path("a.csv").touch()
    monkeypatch.setattr(File, "read", fail)
    ended = labtem("analyse", "a.csv", "--scheme", "iec-3", "--e0", 9, "--json")
    assert ended.code == ended.json["exit_code"] == 71 and "out of memory" in ended.err
