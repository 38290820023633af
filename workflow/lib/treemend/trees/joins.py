"""The clades that a stack of binary trees holds, and the ways in which they split."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.native.jit import inline, kernel
from treemend.trees.hashing import distinct_rows, find_key, mixed, number_of, table_for
from treemend.trees.splits import keys_below
from treemend.trees.traversal import children_of, parents_of


class Joins(NamedTuple):
    """Clades 0 to n − 1 are the genes, each comes after its parts, and the last is the whole family."""

    rows: Ints  # (clade, part, part), by clade
    trees: Floats  # How many trees hold each row
    keys: Keys  # Of each clade

    def at_root(self, side: np.uint64) -> "Joins":
        """Those of the trees whose root has this clade on one side."""
        kept = (self.rows[:, 0] < len(self.keys) - 1) | (self.keys[self.rows[:, 1:]] == side).any(axis=1)
        return Joins(self.rows[kept], self.trees[kept], self.keys)


class Tally(NamedTuple):
    """Joins as they were met, so one may come many times."""

    parts: Keys  # The keys of the two, lower first
    sizes: Ints  # Of the clade that they make
    trees: Floats


def tally_of(parents: Ints, any_root: bool) -> Tally:
    """`parents` has a row for each tree. With `any_root`, every rooting of every tree counts."""
    distinct, same = distinct_rows(parents)
    return _tally(distinct, np.bincount(same), any_root)


def joins_of(parents: Ints, any_root: bool) -> Joins:
    leaves = (parents.shape[1] + 1) // 2
    return distinct_joins(keys_below(parents[0], leaves)[:leaves], tally_of(parents, any_root))


def distinct_joins(genes: Keys, tally: Tally) -> Joins:
    keys, sizes, rows, trees = _distinct_joins(genes, tally)
    order = sizes.argsort(kind="stable")
    rows = order.argsort().astype(np.int32)[rows]
    by_clade = (rows[:, 0] * len(keys) + rows[:, 1]).argsort()
    return Joins(rows[by_clade], trees[by_clade], keys[order])


@kernel
def _distinct_joins(genes: Keys, tally: Tally) -> tuple[Keys, Ints, Ints, Floats]:
    """The keys and sizes of the clades in the order in which they are met, the joins, and how many trees hold each."""
    leaves, parts, part_sizes = len(genes), tally.parts, tally.sizes
    keys, sizes = np.empty(leaves + len(parts), np.uint64), np.ones(leaves + len(parts), np.int32)
    clade_table, clades = table_for(len(keys)), 0
    for at in range(len(keys)):
        keys[clades] = genes[at] if at < leaves else parts[at - leaves, 0] ^ parts[at - leaves, 1]
        sizes[clades] = 1 if at < leaves else part_sizes[at - leaves]
        clades += number_of(clade_table, keys, clades) == clades
    codes, rows, trees = np.empty(len(parts), np.uint64), np.empty((len(parts), 3), np.int32), np.zeros(len(parts))
    join_table, joins = table_for(len(parts)), 0
    for row, pair in enumerate(parts):
        codes[joins] = mixed(pair[0]) + pair[1]
        join = number_of(join_table, codes, joins)
        trees[join] += tally.trees[row]
        if join == joins:
            for column, key in enumerate((pair[0] ^ pair[1], pair[0], pair[1])):
                rows[join, column] = find_key(clade_table, keys, key)
            joins += 1
    return keys[:clades], sizes[:clades], rows[:joins], trees[:joins]


@kernel
def _tally(parents: Ints, times: np.ndarray, any_root: bool) -> Tally:
    """An inner node has three sides, of which any two are a clade. An edge has two, which make the family.

    Most nodes are in many of a sample's trees, so they are counted first.
    """
    leaves, nodes = (parents.shape[1] + 1) // 2, parents.shape[1]
    room, count = len(parents) * (leaves - 1), 0
    sides, side_sizes, trees = np.empty((room, 2), np.uint64), np.empty((room, 2), np.int32), np.zeros(room)
    codes, table = np.empty(room, np.uint64), table_for(room)
    for tree, parent in enumerate(parents):
        children, key, size = children_of(parent), keys_below(parent, leaves), np.ones(nodes, np.int32)
        for node in range(leaves, nodes):
            a, b = children[node, 0], children[node, 1]
            size[node], codes[count] = size[a] + size[b], mixed(min(key[a], key[b])) + max(key[a], key[b])
            sides[count, 0], sides[count, 1] = key[a], key[b]
            side_sizes[count, 0], side_sizes[count, 1] = size[a], size[b]
            number = number_of(table, codes, count)
            trees[number], count = trees[number] + times[tree], count + (number == count)
    room, whole = count * (5 if any_root else 1), keys_below(parents[0], leaves)[-1]
    tally, row = Tally(np.empty((room, 2), np.uint64), np.empty(room, np.int32), np.empty(room)), 0
    for node in range(count):
        key, size = sides[node, 0] ^ sides[node, 1], side_sizes[node, 0] + side_sizes[node, 1]
        row = _add(tally, row, sides[node, 0], sides[node, 1], size, trees[node])
        for side in range(2 * any_root * (size < leaves)):
            own, rest = sides[node, side], leaves - size + side_sizes[node, side]
            row = _add(tally, row, own, whole ^ key, rest, trees[node])
            row = _add(tally, row, own, whole ^ own, leaves, trees[node])
    return Tally(tally.parts[:row], tally.sizes[:row], tally.trees[:row])


@inline
def _add(tally: Tally, row: int, one: np.uint64, other: np.uint64, size: int, trees: float) -> int:
    tally.parts[row, 0], tally.parts[row, 1] = min(one, other), max(one, other)
    tally.sizes[row], tally.trees[row] = size, trees
    return row + 1


def best_tree(rows: Ints, worth: Floats, leaves: int) -> Ints:
    """The parents of the tree of these joins that is worth the most. `worth` is that of each join."""
    clades = int(rows[-1, 0]) + 1
    total, children = [0.0] * leaves + [-1.0] * (clades - leaves), np.full((clades, 2), -1, np.int32)
    for (clade, a, b), own in zip(rows.tolist(), worth.tolist(), strict=True):
        if (found := own + total[a] + total[b]) > total[clade]:
            total[clade], children[clade] = found, (a, b)
    return parents_of(children, clades - 1, leaves)[0]
