"""Axes whose controller counts the other way round from labtem."""

import re
from collections.abc import Collection, Iterator

from labtem.config.bench import Bench
from labtem.config.review.findings import Finding, Weight

# By name, since no driver is loaded to analyse a stored run. It fits "module:Class" too.
_COUNTS_CLOCKWISE = re.compile("ets-?2090|emcenter|innco|maturo|gs-?232|rotctld", re.IGNORECASE)


def review_axes(bench: Bench, roles: Collection[str]) -> Iterator[Finding]:
    for name, axis in bench.motors.items():
        driver = bench.roles[axis.instrument].driver
        is_clockwise = _COUNTS_CLOCKWISE.search(driver) and axis.axis != "EL"
        if axis.instrument in roles and is_clockwise and "reversed" not in axis.model_fields_set:
            yield Finding(
                f"sense of the {name}",
                Weight.CAUTION,
                f"The {name} may turn the wrong way: {driver} counts clockwise, but "
                f"axes.{name} does not say so and is taken to count anticlockwise. Watch it turn, "
                "and state `reversed = true`, or `false` if it does count anticlockwise.",
            )
