"""Makes tests/data/products again. From tests/: python -m benchmarks.products [SET ...]"""

import sys

from benchmarks.products import catalogue, records
from product_support import PRODUCTS

for name_of_set in sys.argv[1:] or catalogue.SETS:
    if name_of_set not in catalogue.SETS:
        sys.exit(f"unknown set '{name_of_set}'; choose from {', '.join(catalogue.SETS)}")
    for name in catalogue.SETS[name_of_set]:
        entry = records.record(name, *records.solve_all(name))
        records.write(PRODUCTS / name_of_set / f"{name}.json", entry)
        print(name_of_set, name, flush=True)
