"""Hashes, and a table that numbers keys within a kernel."""

import numpy as np

from treemend.native.arrays import Ints
from treemend.native.jit import inline, kernel


@inline
def mixed(word: np.uint64) -> np.uint64:
    """SplitMix64"""
    word *= np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def table_for(keys: int) -> Ints:
    """For `number_of`, with room for so many keys."""
    slots = 2
    while slots < 2 * keys:
        slots *= 2
    return np.full(slots, -1, np.int32)


@kernel
def distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """In the order in which they come; and the number of each row among those. Rows are told apart by their hashes."""
    table, keys, count = table_for(len(rows)), np.empty(len(rows), np.uint64), 0
    distinct, same = np.empty(rows.shape, np.int32), np.empty(len(rows), np.int32)
    factors = np.array([mixed(np.uint64(column + 1)) for column in range(rows.shape[1])])
    for row in range(len(rows)):
        key = np.uint64(0)
        for column in range(rows.shape[1]):
            key += factors[column] * np.uint64(rows[row, column] + 1)
        keys[count] = key
        same[row] = number_of(table, keys, count)
        if same[row] == count:
            for column in range(rows.shape[1]):
                distinct[count, column] = rows[row, column]
            count += 1
    return distinct[:count].copy(), same


@inline
def number_of(table: Ints, keys: np.ndarray, new: int) -> int:
    """The number of the key that is `keys[new]`: that of an equal key in the table, or else `new`, which is added."""
    slot = _slot(table, keys, np.uint64(keys[new]))
    if table[slot] < 0:
        table[slot] = new
    return table[slot]


@inline
def find_key(table: Ints, keys: np.ndarray, key: np.uint64) -> int:
    """Its number, or -1."""
    return table[_slot(table, keys, key)]


@inline
def _slot(table: Ints, keys: np.ndarray, key: np.uint64) -> np.uint64:
    mask = np.uint64(len(table) - 1)
    slot = mixed(key) & mask
    while table[slot] >= 0 and np.uint64(keys[table[slot]]) != key:
        slot = (slot + np.uint64(1)) & mask
    return slot
