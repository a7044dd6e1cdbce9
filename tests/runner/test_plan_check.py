from types import SimpleNamespace

import pytest

from labtem.config.bench import Bench
from labtem.config.document import Document
from labtem.errors import InputError
from labtem.runner.plan_check import check_plan
from labtem.runner.positioning import Pose
from labtem.runner.preflight import Preflight
from labtem.runner.steps import Step
from labtem.store.reading import Key


def step(position=1, role="analyser", **angles_deg):
    return Step(
        Key("scan", position), SimpleNamespace(roles=(role, "operator")), Pose(None, angles_deg)
    )


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (step(1), "2 steps have the same"),
        (step(2, "probe"), r"needs \[instruments.probe\]"),
        (step(2, tilt=45), r"needs \[axes.tilt\]"),
        (step(2, turntable=120), "outside the travel"),
    ],
)
def test_a_plan_that_the_bench_cannot_follow_is_refused(edit, wrong, message):
    file = edit("benches/gtem.toml", axes__turntable__min=0, axes__turntable__max=100)
    preflight = Preflight(Document.read(file).parse(Bench))
    check_plan([step(1, turntable=90)], preflight)
    with pytest.raises(InputError, match=message):
        check_plan([step(1, turntable=90), wrong], preflight)
