"""Times mpylab's correlation. `correlation.py` runs this with the Python that has mpylab."""

import json
import sys
import time

from mpylab.env.tem.TEMCell import TEMCell
from scuq.quantities import Quantity
from scuq.si import METER, OHM, VOLT


class Quiet(TEMCell):
    """With a stated e0 and no logging, so that only the arithmetic is timed."""

    def messenger(self, *_, **__):
        pass

    def _analytical_e0y_for_emission_position(self, _description, _position, impedance):
        return Quantity(OHM.sqrt() / METER, 9.06), impedance

    def _analytical_emission_e0y_source_metadata(self, *_):
        return {}


def reading(dbm):
    return [{"value": Quantity(VOLT, (0.05 * 10 ** (dbm / 10)) ** 0.5)}]


frequencies, levels = json.load(sys.stdin)
cell = Quiet()
cell.rawData_Emission["EUT"] = {
    "voltage": {
        f: {0: dict(zip(TEMCell.eut_positions_emission[0], map(reading, three), strict=True))}
        for f, three in zip(frequencies, levels, strict=True)
    },
    "noise": {f: {0: {0: reading(-120)}} for f in frequencies},
}
start = time.perf_counter()
cell.Calculate_Prad(use_e0y_GTEManalytical=True)
cell.Calculate_Emax(s=10, rstep=0.01)
seconds = time.perf_counter() - start
fields = cell.processedData_Emission["EUT"]["Emax"]
vertical = [abs(fields[f][0][0]["v"].get_expectation_value_as_float()) for f in frequencies]
print(json.dumps([seconds / len(frequencies), vertical]))
