import numpy as np
import pytest
from pytest import approx

from support import SEQUENCES


@pytest.mark.parametrize(
    ("method", "table"),
    [
        ("table", "frequency_mhz,e0\n10,18.12\n300,18.12\n"),
        ("dipole", "frequency_mhz,level_w,moment\n10,82.0836,1\n300,328.3344,2\n"),
        ("probe", "frequency_mhz,net_power_w,field_v_m\n10,4,36.24\n300,1,18.12\n"),
    ],
)
def test_a_measured_e0_replaces_the_stated_one(labtem, edit, tmp_path, method, table):
    stated = labtem("run", SEQUENCES / "iec-3.toml", "--simulate", "--out", "run", "--json").json
    bench = edit("benches/gtem.toml", cell__measured={"method": method, "file": "e0.csv"})
    (tmp_path / "benches/e0.csv").write_text(table)
    measured = labtem("analyse", "run", "--bench", bench, "--json").json
    assert measured["radiated_power_dbm"] == approx(
        np.subtract(stated["radiated_power_dbm"], 6.0206)
    )
