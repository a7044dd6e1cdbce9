"""Field probes in a run."""

import numpy as np
from pytest import approx

from labtem.store.run import Run


def test_a_dirty_bench_tells_its_probe_each_frequency_and_makes_the_true_field(
    run_in_field, edit, tmp_path
):
    bench = edit(
        "benches/tem-transmit.toml",
        instruments__generator__driver="keysight-mxg",
        instruments__probe__driver="lumiloop-lsprobe",
        transmit__forward__floor="-60 dBm",
        transmit__reflected__floor="-60 dBm",
        axes=None,
    )
    sequence = edit(
        "probe-calibration.toml",
        frequencies=["10 MHz", "100 MHz"],
        linearity_fields=None,
        isotropy_step=None,
    )
    true_probe = {"probe_error_db": [0, 0, 0], "probe_slope_db_per_decade": 0}
    world = edit("worlds/eut.toml", transmit=true_probe)
    flags = "--simulate-bench", bench, "--world", world, "--fault", "dirty=3"
    assert run_in_field(sequence, *flags).code == 0
    with Run(tmp_path / "run") as stored:
        fields_v_m = [np.linalg.norm(r.arrays["probe_v_m"]) for r in stored.readings()]
    assert fields_v_m == approx([20] * len(fields_v_m), rel=0.0116)  # 0.1 dB
    assert len(fields_v_m) >= 6  # three axes at each frequency
