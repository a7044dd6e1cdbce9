import csv
from pathlib import Path

import numpy as np
import pytest

from labtem.runner.operator import Display
from labtem.workflow import run_sequence
from support import SEQUENCES


class Previewing(Display):
    wants_readings = True

    def on_sitting(self, folder, steps, previewer):
        self.previewer, self.on_reading = previewer, previewer.add


def previewed(sequence, **options):
    display = Previewing()
    return run_sequence(sequence, simulate=True, display=display, **options), display.previewer


@pytest.mark.parametrize("scheme", ["iec-3", "gtem-6", "tem-6"])
def test_with_every_position_read_the_estimate_is_the_standard_s_field(edit, scheme):
    outcome, previewer = previewed(edit("iec-3.toml", scheme=scheme))
    (curve,) = (curve for curve in previewer.preview().curves if curve.kind == "main")
    np.testing.assert_allclose(curve.values, outcome.data["standard_oats_field_dbuv_m"], atol=0.05)


@pytest.mark.slow
def test_an_eut_that_was_left_off_is_pointed_out(edit):
    sequence = edit("class-b.toml", final=None, simulation=None)
    Path("dead.toml").write_text("version = 1\n")
    assert not previewed(sequence)[1].preview().warning
    assert "switched on" in previewed(sequence, world="dead.toml")[1].preview().warning


def test_the_terminal_prints_each_position_s_highest_line(labtem):
    said = labtem("run", SEQUENCES / "iec-3.toml", "--simulate", "--out", "run").err
    labtem("export", "run", "--out", "tables")
    with Path("tables/readings.csv").open(encoding="utf-8-sig") as table:
        rows = sorted(csv.DictReader(table), key=lambda row: float(row["level_dbm"]))
    highest = {row["position"]: row for row in rows}
    assert len(highest) == 3
    for position, row in highest.items():
        megahertz, dbuv = float(row["frequency_hz"]) / 1e6, float(row["level_dbm"]) + 106.99
        assert f"Position {position}: highest at {megahertz:g} MHz, {dbuv:.1f} dBµV" in said
