"""Give the clades of drawn histories other numbers, as those of another set of trees or of the written one."""

import numpy as np

from treemend.native.arrays import Ints, Keys
from treemend.native.jit import inline, kernel
from treemend.reconcile.choice import FIRST, SECOND
from treemend.reconcile.likelihood.kernels.sampling import Draws
from treemend.reconcile.record import KIND, MOVED, NODE, TRANSFER


def as_one(parts: list[Draws], keys: list[Keys]) -> tuple[Draws, Keys]:
    """With one numbering of their clades."""
    if len(parts) == 1:
        return parts[0], keys[0]
    distinct, numbers = numbered(np.concatenate(keys))
    own = np.split(numbers, np.cumsum([*map(len, keys)])[:-1])
    events = np.concatenate([renumbered(draws.events, new) for draws, new in zip(parts, own, strict=True)])
    return Draws(events, np.concatenate([[0], *(np.diff(draws.start) for draws in parts)]).cumsum()), distinct


def numbered(keys: Keys) -> tuple[Keys, Ints]:
    """The different keys in the order in which they come, and the number of each key among those."""
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    return keys[np.sort(first)], first.argsort().argsort()[same].astype(np.int32)


@kernel
def renumbered(events: Ints, numbers: Ints) -> Ints:
    new = np.empty(events.shape, np.int32)
    for row in range(len(events)):
        _renumber(events, row, numbers, new, row)
    return new


@kernel
def from_the_root(events: Ints, start: np.ndarray, numbers: Ints, root: int) -> tuple[Ints, np.ndarray]:
    """The fields of `Draws`, renumbered, and without what happens above the gene tree's root."""
    new, new_start, count = np.empty(events.shape, np.int32), start.copy(), 0
    for draw in range(len(start) - 1):
        for row in range(start[draw], start[draw + 1]):
            _renumber(events, row, numbers, new, count)
            count += new[count, NODE] != root or new[count, KIND] <= TRANSFER
        new_start[draw + 1] = count
    return new[:count], new_start


@inline
def _renumber(events: Ints, row: int, numbers: Ints, new: Ints, at: int) -> None:
    for column in range(events.shape[1]):
        new[at, column] = events[row, column]
    for column in (NODE, MOVED, FIRST, SECOND):
        new[at, column] = numbers[events[row, column]] if events[row, column] >= 0 else -1
