"""Sums over families that come out the same however the families are cut into batches."""

import numpy as np

from treemend.native.arrays import Floats, Ints

_UNIT = 2.0**-30  # Whole multiples of this add up exactly, to eight million.
_MOST_WAITING = 100_000


def exact(amounts: Floats) -> Floats:
    return (amounts / _UNIT).round() * _UNIT


class PairSums:
    """For each pair of branches that has any, a row of numbers."""

    def __init__(self, width: int) -> None:
        self._parts: list[tuple[Ints, np.ndarray]] = [(np.empty((0, 2), np.int32), np.empty((0, width)))]
        self._waiting = 0

    def add(self, pairs: Ints, amounts: Floats) -> None:
        self._parts.append((pairs, exact(amounts)))
        self._waiting += len(pairs)
        if self._waiting > max(len(self._parts[0][0]), _MOST_WAITING):
            self.table()

    def table(self) -> tuple[Ints, Floats]:
        """The pairs in their order, and their sums."""
        pairs, amounts = map(np.concatenate, zip(*self._parts, strict=True))
        _, first, same = np.unique(pairs @ [1 << 32, 1], return_index=True, return_inverse=True)
        sums = np.column_stack([np.bincount(same, column, len(first)) for column in amounts.T])
        self._parts, self._waiting = [(pairs[first], sums)], 0
        return self._parts[0]

    def __getstate__(self) -> dict[str, object]:
        self.table()
        return vars(self)
