"""The splits of `sorting`, laid out for the columns of clades."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.reconcile.likelihood.cells import Cells
from treemend.reconcile.likelihood.sorting import SpeciesSplits


class Detours(NamedTuple):
    """A slot is a place in a column: one of n cells, no cell, or one of those that sorting adds.

    They are the stray clades; then the stem of each species node, just above its branch; then the free lineages at each
    node's foot. A row joins two slots into a whole. First come the splits, by the lowest cell of their species node.
    Then come, in the same way, the rows in which a free lineage, on the right, joins a stem or a stray clade.
    """

    first: Ints  # For each cell, its first split; then for each, its first other row; then the number of rows
    whole: np.ndarray  # Unsigned, as in `Cells`
    left: np.ndarray
    right: np.ndarray
    weight: Floats
    usual: Floats  # For each cell: the weight of its own split,
    stem: Ints  # the slot of the stem above it, or n,
    staying: Floats  # and the shares of its duplications that stay in it and that count for free lineages
    leaving: Floats
    clade: Ints  # For each slot: its species node, or a number beyond those,
    cell: Ints  # and itself, or the cell whose rows include its own
    parent: Ints  # For each species node
    sister: Ints
    passing: Floats  # Empty without sorting


def detours_of(cells: Cells, splits: SpeciesSplits | None) -> Detours:
    n, nodes = len(cells.branch), cells.branch[-1] + 1
    lowest = np.unique(cells.branch, return_index=True)[1]
    highest = n - 1 - np.unique(cells.branch[::-1], return_index=True)[1]
    forks, (parent, sister) = lowest[cells.right[lowest] < n], np.full((2, nodes), -1, np.int32)
    a, b = cells.branch[cells.left[forks]], cells.branch[cells.right[forks]]
    parent[a], parent[b], sister[a], sister[b] = cells.branch[forks], cells.branch[forks], b, a
    plain = Detours(
        np.zeros(2 * n + 1, np.uint32),
        (no_rows := np.empty(0, np.uint32)),
        no_rows,
        no_rows,
        np.empty(0),
        np.ones(n),
        np.full(n, n, np.uint32),
        np.ones(n),
        np.zeros(n),
        np.append(cells.branch, np.int32(-1)),
        np.arange(n + 1, dtype=np.int32),
        parent,
        sister,
        np.empty(0),
    )
    if splits is None:
        return plain

    homes, inner = splits.node[nodes:], cells.branch[forks]
    stray, stem, free = np.split(n + 1 + np.arange(len(homes) + 2 * nodes), [len(homes), len(homes) + nodes])
    cell = np.concatenate([plain.cell, lowest[homes], lowest, lowest]).astype(np.int32)
    # A stem meets the free lineages of its own branch and of its parent's, and a stray clade those of its node.
    population = np.concatenate([inner, parent[:-1], homes])
    whole = np.concatenate([np.append(lowest, stray)[splits.clade], stem[inner], stem[:-1], stray])
    left, right = np.append(highest, stray)[splits.parts.T]
    left, right = np.concatenate([left, highest[inner], highest[:-1], stray]), np.append(right, free[population])
    place = cell[whole] + n * (np.arange(len(whole)) >= len(splits.weight))
    order = place.argsort(kind="stable")
    plain.usual[lowest], plain.stem[highest] = splits.usual, stem
    return plain._replace(
        first=place[order].searchsorted(np.arange(2 * n + 1)).astype(np.uint32),
        whole=whole[order].astype(np.uint32),
        left=left[order].astype(np.uint32),
        right=right[order].astype(np.uint32),
        weight=np.append(splits.weight, splits.joining[population])[order],
        staying=1 - splits.leaving[cells.branch],
        leaving=(splits.leaving / splits.crowding)[cells.branch],
        clade=np.append(plain.clade, nodes + np.arange(len(cell) - n - 1)).astype(np.int32),
        cell=cell,
        passing=splits.passing,
    )
