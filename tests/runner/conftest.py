import pytest

from support import served_bench


@pytest.fixture
def served(edit):
    """A simulator that outlives the runs, as a real bench does, and a bench file for it."""
    started = []

    def call(name="gtem-coupled", faults=None, time_scale=0, by_hand=False, **changes):
        simulator, bench = served_bench(
            edit(f"benches/{name}.toml", **changes), faults, time_scale, by_hand
        )
        started.append(simulator)
        return simulator, bench

    yield call
    for simulator in started:
        simulator.close()
