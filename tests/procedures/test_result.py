from dataclasses import dataclass, field, make_dataclass

import numpy as np
import pytest

from labtem.procedures.result import GROUP, REPORT_ONLY, WHEN_FOUND, Result


@dataclass(frozen=True)
class Inner:
    margin_db: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Found(Result):
    frequency_hz: np.ndarray
    angle_deg: np.ndarray
    loss_db: float | None = None
    drift_db: float | None = field(default=None, metadata=WHEN_FOUND)
    inner: Inner | None = field(default=None, metadata=GROUP)
    budget: str = field(default="long", metadata=REPORT_ONLY)


def test_fields_become_json_keys_and_csv_columns_as_marked():
    arrays = {"frequency_hz": np.ones(2), "angle_deg": np.ones(3)}
    assert list(Found(**arrays).data()) == ["frequency_hz", "angle_deg", "loss_db"]
    full = Found(**arrays, drift_db=0.0, inner=Inner(np.ones(2)))
    assert list(full.data())[3:] == ["drift_db", "margin_db"]
    assert list(full.table()) == ["frequency_hz", "margin_db"]


def test_a_result_cannot_speak_for_the_verdict():
    with pytest.raises(TypeError, match="field 'verdict'"):
        make_dataclass("Own", ["verdict"], bases=(Result,), frozen=True)("fail")
    with pytest.raises(TypeError, match="must be a Judgement"):
        Result(judgement=False)
