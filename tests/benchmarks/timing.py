"""What the benchmarks share. Peak memory is read the Linux way."""

import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

_COMMAND = (
    "import sys; from labtem.cli import main; code = main(sys.argv[1:]);"
    "print(open('/proc/self/status').read(), file=sys.stderr); sys.exit(code)"
)


def peak_mb(status=None):
    return (
        int(re.search(r"VmHWM:\s*(\d+)", status or Path("/proc/self/status").read_text())[1]) / 1e3
    )


def command(*arguments, repeats=1):
    """The median seconds of a labtem command, start-up included, and its peak MB."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", _COMMAND, *map(str, arguments)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        seconds.append(time.perf_counter() - start)
        assert done.returncode in (0, 1), done.stderr
    return statistics.median(seconds), peak_mb(done.stderr)
