"""python -m benchmarks.audit [--tests N] [--first SEED], or --seed SEED to see one in full."""

import argparse
import sys
import time
from pprint import pprint

from benchmarks.audit.tally import Tally, audit


def show(seed):
    audited = audit(seed)
    pprint(audited.case, width=100, compact=True)
    print(f"labtem: exit {audited.trial.exit_code}, {audited.trial.words}")
    print(f"oracle: {audited.finding}")
    return audited


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seed", type=int, nargs="+")
    arguments = parser.parse_args()
    tally, began_s = Tally(), time.monotonic()
    for seed in arguments.seed or range(arguments.first, arguments.first + arguments.tests):
        tally.add(seed, show(seed) if arguments.seed else audit(seed))
    print(tally)
    print(f"{time.monotonic() - began_s:.0f} s, of which {time.process_time():.0f} s of processor")
    return 0 if tally.clean else 1


if __name__ == "__main__":
    sys.exit(main())
