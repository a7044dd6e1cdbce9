"""The site prediction against NEC-2: `python -m benchmarks.prediction SET...`, such as held-out."""

import sys

import numpy as np

from product_support import errors_db, products

SCHEMES = ("iec-3", "gtem-6", "iec-12", "turntable-12", "gtem-12", "gtem-24")
ON_GROUND = [(10, True), (3, True)]


def row(name_of_set, scheme, most_ka, sites):
    """gtem-12 is with phase, so it leaves out the products that have several clocks."""
    found = [
        errors_db(product, scheme, *site)[:, product.ka <= most_ka]
        for product in products(name_of_set)
        if scheme in product.schemes and (scheme != "gtem-12" or product.clocks == 1)
        for site in sites
    ]
    if not found:
        return
    standard, low, likely, high = np.hstack(found)
    print(
        f"| `{scheme}` | {len(likely)} | {rms(standard):.2f} | {rms(likely):.2f} "
        f"| {likely.min():+.1f} to {likely.max():+.1f} "
        f"| {100 * np.mean((low <= 0) & (high >= 0)):.1f} % | {np.median(high - low):.2f} |",
        flush=True,
    )


def rms(error_db):
    return np.sqrt(np.mean(error_db**2))


def main(names):
    for name_of_set in names:
        parts = {"10 m and 3 m": (SCHEMES, np.inf, ON_GROUND)}
        if name_of_set in ("development", "held-out"):
            parts["10 m and 3 m, up to ka = 3"] = SCHEMES, 3, ON_GROUND
            parts["free space"] = ["turntable-12"], np.inf, [(3, False)]
        for title, (schemes, most_ka, sites) in parts.items():
            print(f"\n{name_of_set}, {title}")
            print("| Scheme | Cases | Standard, rms | Predicted, rms | Range | Held | Width |")
            for scheme in schemes:
                row(name_of_set, scheme, most_ka, sites)


if __name__ == "__main__":
    main(sys.argv[1:] or ["reference", "held-out", "cables"])
