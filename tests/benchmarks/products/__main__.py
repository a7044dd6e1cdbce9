"""Makes tests/data/products again. From tests/: python -m benchmarks.products [SET ...]"""

import sys

from benchmarks.products import catalogue, records, worlds
from product_support import PRODUCTS

SETS = catalogue.SETS | {"worlds": list(worlds.WORLDS)}

for name_of_set in sys.argv[1:] or SETS:
    if name_of_set not in SETS:
        sys.exit(f"unknown set '{name_of_set}'; choose from {', '.join(SETS)}")
    folder = PRODUCTS / name_of_set
    for name in SETS[name_of_set]:
        if name_of_set == "worlds":
            worlds.write(folder, name)
        else:
            records.write(folder / f"{name}.json", records.record(name, *records.solve_all(name)))
        print(name_of_set, name, flush=True)
