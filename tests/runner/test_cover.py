from itertools import combinations

import numpy as np

from labtem.runner.cover import smallest_cover


def test_no_choice_of_fewer_sets_holds_every_item():
    random = np.random.default_rng(1)
    for _ in range(40):
        sets = [frozenset(random.integers(12, size=4).tolist()) for _ in range(10)]
        every = set().union(*sets)
        chosen, proven = smallest_cover(sets)
        assert proven and set().union(*(sets[index] for index in chosen)) == every
        assert all(set().union(*few) != every for few in combinations(sets, len(chosen) - 1))


def test_a_large_cover_is_greedy_and_says_so():
    """Two rows hold a table, but the widest block of columns is larger than a row."""
    for width, expected in ((7, ([0, 1], True)), (70, ([2, 3, 4], False))):
        rows = [frozenset(range(row, 2 * width, 2)) for row in (0, 1)]
        edges = [2 * width * sevenths // 7 for sevenths in (0, 4, 6, 7)]
        blocks = [frozenset(range(*edges[index : index + 2])) for index in range(3)]
        assert smallest_cover([*rows, *blocks]) == expected
