"""The fewest sets that between them hold every item."""

from collections.abc import Sequence

import numpy as np

_MOST_ITEMS = 72
_MOST_NODES = 500  # not a time, so that the same input gives the same answer


def smallest_cover(sets: Sequence[frozenset[int]]) -> tuple[list[int], bool]:
    """The indices of a cover, and whether it is proven smallest. Earlier sets are preferred."""
    first: dict[frozenset[int], int] = {}
    for index, items in enumerate(sets):
        first.setdefault(items, index)
    distinct = list(first)
    chosen, proven = _greedy(distinct), True
    if len(chosen) > _lower_bound(distinct):
        searched, proven = _search(distinct)
        if searched and len(searched) < len(chosen):
            chosen = searched
    return [first[items] for items in chosen], proven


def _greedy(sets: list[frozenset[int]]) -> list[frozenset[int]]:
    left, chosen = set().union(*sets), []
    while left:
        chosen.append(max(sets, key=lambda items: len(items & left)))
        left -= chosen[-1]
    return chosen


def _lower_bound(sets: list[frozenset[int]]) -> int:
    """Items of which no two share a set need one each."""
    left, apart = set().union(*sets), 0
    by_size = -(-len(left) // max(map(len, sets)))
    while left:
        item = min(left)
        left.difference_update(*(items for items in sets if item in items))
        apart += 1
    return max(apart, by_size)


def _search(sets: list[frozenset[int]]) -> tuple[list[frozenset[int]], bool]:
    """Branch and bound. The preference adds up to less than one set."""
    every = sorted(set().union(*sets))
    if len(every) > _MOST_ITEMS:
        return [], False
    from scipy.optimize import LinearConstraint, milp

    holds = np.array([[item in items for items in sets] for item in every], float)
    cost = 1 + np.arange(len(sets)) / (2 * len(sets) * len(every))
    found = milp(
        cost,
        constraints=LinearConstraint(holds, lb=1),
        integrality=np.ones(len(sets)),
        bounds=(0, 1),
        options={"node_limit": _MOST_NODES},
    )
    if found.x is None:
        return [], False
    return [sets[index] for index in np.flatnonzero(found.x > 0.5)], bool(found.success)
