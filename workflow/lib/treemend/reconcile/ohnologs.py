"""The genes that polyploidies brought together, from histories whose events have their marks.

A doubling's ohnologs part at its duplication. A hybrid's part at a speciation, or where its second genome left an
ancestor's branch, and so may those that sorting has carried off. Neither gene may have been transferred since, but with
a whole genome.

If one twin overwrites the other, a tree shows a loss and a later duplication. That leaves a species with a lone pair:
two genes from a doubled one, which no doubling parts.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, kernel
from treemend.reconcile.choice import FIRST, MARKS, SECOND
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    MOVED,
    NODE,
    POLYPLOID,
    SLICE,
    SPECIATION,
    TRANSFER,
    TRANSFER_LOSS,
    Ohnologs,
    Polyploid,
    Shares,
)

_COUNT, _FIRST_GENE, _LAST_GENE, _HAS_TWINS = range(4)


class Twins(NamedTuple):
    """Sums over histories."""

    pairs: Ints  # Rows of a history's number, a polyploidy's, two genes in order, and 1 for a lone pair
    second: Floats  # By polyploidy and gene, how often that is of the second genome. A duplication's count by half.
    traces: Floats  # By polyploidy, its events, and those of them that left ohnologs
    # By polyploidy, the species that have from a doubled gene: one, a lone pair, twins, and twins with a third gene
    shapes: np.ndarray


class _Tree(NamedTuple):
    """One history, by clade."""

    events: Ints
    species: Ints
    fork: Ints  # Its own row
    above: Ints  # That of its parent, or -1
    strayed: Ints  # The last row at which a plain transfer moves its edge, or -1
    genes: Ints  # Room for those of two sides, and for a stack
    seen: Ints  # By species: its genes, the first and the last of them, and whether it has twins


def polyploidy_numbers(events: Ints) -> Ints:
    """Of each drawn event, or -1."""
    can_be = np.isin(events[:, KIND], (DUPLICATION, TRANSFER, TRANSFER_LOSS))
    return np.where(can_be, events[:, MARKS] // POLYPLOID - 1, -1)


def as_marked(events: Ints, places: Ints) -> Polyploid | None:
    """For one drawn or true history. `places` has each polyploidy's branch and parent."""
    numbers = polyploidy_numbers(events)
    return Polyploid(np.append(places[:, 0], -1)[numbers], (numbers >= 0).astype(float)) if len(places) else None


def as_usually_marked(written: Ints, drawn: Ints, places: Ints) -> Polyploid | None:
    """By how the same events are marked in drawn histories."""
    if not len(places):
        return None
    branches, of_row = np.unique(places[:, 0]), np.append(places[:, 0], -1)[polyploidy_numbers(drawn)]
    plain, weight = drawn[:, : SLICE + 1].copy(), 1 / len(drawn)
    shares = np.array([Shares.summed(plain, weight * (of_row == x)).of(written) for x in [*branches, -1]])
    shares = shares[:-1] / shares.sum(axis=0).clip(min=1e-300)
    return Polyploid(np.where(shares.any(axis=0), branches[shares.argmax(axis=0)], -1), shares.sum(axis=0))


def ohnologs_of(events: Ints, start: np.ndarray, species: Ints, places: Ints) -> Ohnologs | None:
    """From the fields of `Draws`. Polyploidies on one branch count as one."""
    if not len(places):
        return None
    (pairs, second, _, shapes), count = twins(events, start, species, len(places)), len(start) - 1
    sizes, is_hybrid = (places.max() + 1, len(species), len(species)), places[:, 0] != places[:, 1]
    codes = np.ravel_multi_index((places[pairs[:, 1], 0], *pairs[:, 2:4].T, pairs[:, 0]), (*sizes, count))
    known, times = np.unique(np.unique(codes) // count, return_counts=True)
    sure = np.bincount(known.searchsorted(np.unique(codes[pairs[:, 4] == 0]) // count), minlength=len(known))
    pairs = np.column_stack(np.unravel_index(known, sizes))
    return Ohnologs(pairs, sure / count, (times - sure) / count, shapes, places[is_hybrid], second[is_hybrid] / count)


def with_conversions(found: Ohnologs, converted: Mapping[int, float]) -> Ohnologs:
    """`converted` has, by branch, the chance that a lone pair are ohnologs."""
    share = np.array([converted.get(branch, 0.0) for branch in found.pairs[:, 0].tolist()])
    return found._replace(chance=(found.chance + share * found.lone).clip(max=1))


@kernel
def twins(events: Ints, start: np.ndarray, species: Ints, polyploidies: int) -> Twins:
    fork, above, strayed = np.empty((3, events[:, NODE].max() + 1), np.int32)
    genes, seen = np.empty((3, len(species)), np.int32), np.zeros((species.max() + 1, 4), np.int32)
    tree, pairs, count = _Tree(events, species, fork, above, strayed, genes, seen), np.empty((0, 5), np.int32), 0
    second, traces = np.zeros((polyploidies, len(species))), np.zeros((polyploidies, 2))
    shapes = np.zeros((polyploidies, 4), np.int64)
    for draw in range(len(start) - 1):
        _read(tree, start[draw], start[draw + 1])
        for row in range(start[draw], start[draw + 1]):
            if events[row, MARKS] >= POLYPLOID and events[row, KIND] in (DUPLICATION, TRANSFER, TRANSFER_LOSS):
                number, end = events[row, MARKS] // POLYPLOID - 1, _add_pairs(tree, row, pairs, count)
                if end + len(seen) > len(pairs):
                    pairs = np.concatenate((pairs, np.empty((end + len(seen), 5), np.int32)))
                    _add_pairs(tree, row, pairs, count)
                _add_second(tree, row, second[number])
                traces[number, 0], traces[number, 1] = traces[number, 0] + 1, traces[number, 1] + (end > count)
                if events[row, KIND] == DUPLICATION:
                    end = _add_lone_pairs(tree, row, pairs, count, end, shapes[number])
                pairs[count:end, 0], pairs[count:end, 1], count = draw, number, end
    return Twins(pairs[:count], second, traces, shapes)


@hot
def _read(tree: _Tree, low: int, high: int) -> None:
    events = tree.events
    for row in range(low, high):
        tree.above[events[row, NODE]] = tree.strayed[events[row, NODE]] = -1
    for row in range(low, high):
        kind = events[row, KIND]
        if kind in (TRANSFER, TRANSFER_LOSS) and events[row, MARKS] < POLYPLOID:
            tree.strayed[events[row, MOVED]] = row
        if kind <= TRANSFER:
            tree.fork[events[row, NODE]] = row
        if SPECIATION <= kind <= TRANSFER:
            tree.above[events[row, FIRST]] = tree.above[events[row, SECOND]] = row


@hot
def _heirs(tree: _Tree, clade: int, since: int, side: int) -> int:
    """List in `genes[side]` those of the clade that have not strayed since that row."""
    stack, count = tree.genes[2], 0
    stack[0], size = clade, 1
    while size:
        top, size = stack[size - 1], size - 1
        if tree.strayed[top] >= since:
            continue
        if top < len(tree.species):
            tree.genes[side, count], count = top, count + 1
        else:
            stack[size], stack[size + 1] = tree.events[tree.fork[top], FIRST], tree.events[tree.fork[top], SECOND]
            size += 2
    return count


@hot
def _add_pairs(tree: _Tree, row: int, pairs: Ints, count: int) -> int:
    """Returns their end, and writes those that there is room for."""
    events, is_sent = tree.events, tree.events[row, MOVED] >= 0
    clade = events[row, MOVED] if is_sent else events[row, FIRST]
    heirs, has_strayed = _heirs(tree, clade, row, 0), tree.strayed[clade] >= 0
    while tree.above[clade] >= 0 and not has_strayed:
        fork = tree.above[clade]
        if fork == row or events[fork, KIND] == SPECIATION:
            others = _heirs(tree, events[fork, FIRST] + events[fork, SECOND] - clade, fork, 1)
            for a in tree.genes[0, :heirs]:
                for b in tree.genes[1, :others]:
                    if tree.species[a] == tree.species[b] and count < len(pairs):
                        pairs[count, 2], pairs[count, 3], pairs[count, 4] = min(a, b), max(a, b), 0
                    count += tree.species[a] == tree.species[b]
        clade = events[fork, NODE]
        has_strayed = not is_sent or tree.strayed[clade] >= 0
    return count


@hot
def _add_lone_pairs(tree: _Tree, row: int, pairs: Ints, low: int, count: int, shapes: np.ndarray) -> int:
    """The row's twins are the `pairs` from `low` on. Duplications just above it count in: a wrong tree makes those."""
    events, seen, clade = tree.events, tree.seen, tree.events[row, NODE]
    while tree.above[clade] >= 0 and events[tree.above[clade], KIND] == DUPLICATION and tree.strayed[clade] < 0:
        clade = events[tree.above[clade], NODE]
    genes = tree.genes[0, : _heirs(tree, clade, tree.fork[clade], 0)]
    for gene in genes:
        own = seen[tree.species[gene]]
        own[_FIRST_GENE], own[_LAST_GENE], own[_COUNT] = own[_LAST_GENE], gene, own[_COUNT] + 1
    for at in range(low, count):
        seen[tree.species[pairs[at, 2]], _HAS_TWINS] = 1
    for gene in genes:
        own = seen[tree.species[gene]]
        if 1 <= own[_COUNT] - own[_HAS_TWINS] <= 2:
            shapes[own[_COUNT] + own[_HAS_TWINS] - 1] += 1
        if own[_COUNT] == 2 and not own[_HAS_TWINS]:
            a, b = own[_FIRST_GENE], own[_LAST_GENE]
            pairs[count, 2], pairs[count, 3], pairs[count, 4], count = min(a, b), max(a, b), 1, count + 1
        own[_COUNT] = 0
    seen[:, _HAS_TWINS] = 0
    return count


@hot
def _add_second(tree: _Tree, row: int, second: Floats) -> None:
    is_sent = tree.events[row, MOVED] >= 0
    for gene in tree.genes[0, : _heirs(tree, tree.events[row, MOVED if is_sent else NODE], row, 0)]:
        second[gene] += 1 if is_sent else 0.5
