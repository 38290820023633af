"""Events averaged over trees, roots and histories, from draws of all three."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.reconcile.averages import LEAST_ALTERNATIVE
from treemend.reconcile.choice import FIRST, SECOND, TANGLED
from treemend.reconcile.contents import drawn_contents
from treemend.reconcile.events import LOSS, ROW, plain_events, plain_shares, surety
from treemend.reconcile.likelihood.kernels.clades import Clades, clades_of
from treemend.reconcile.likelihood.kernels.sampling import Draws
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.likelihood.tangles import on_species_tree
from treemend.reconcile.likelihood.unseen import with_unseen
from treemend.reconcile.ohnologs import as_marked, ohnologs_of
from treemend.reconcile.orthogroups import Levels, memberships, orthogroups
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    LEAF,
    MOVED,
    NODE,
    SLICE,
    TARGET,
    TRANSFER,
    Averages,
    Contents,
    Ohnologs,
    Reconciliation,
    Shares,
    joins_orthologs,
)
from treemend.trees.joins import best_tree, joins_of
from treemend.trees.splits import clade_keys, inner_edges, split_keys
from treemend.trees.traversal import children_of, parents_of
from treemend.trees.tree import Tree

DRAWS, _GROUP_DRAWS = 1000, 200  # A support is then off by 0.016 or less by chance, and that of a group by 0.035.
_CLADES = [NODE, MOVED, FIRST, SECOND]  # The columns that hold one

# Sets of trees, each with its share of the draws. Within a set, the reconciliation likelihood weighs trees and roots.
Ensemble = Sequence[tuple[Clades, int]]


def ensemble_of(trees: Sequence[Tree], species: Ints, any_root: bool) -> Ensemble:
    """Binary trees that count the same, because the reconciliation likelihood has had its say in drawing them."""
    same: dict[bytes, list[Tree]] = {}
    for tree in trees:
        same.setdefault(np.sort(clade_keys(tree)).tobytes(), []).append(tree)
    return [(clades_of(joins_of(own[0].parent[None], any_root), species), len(own)) for own in same.values()]


@dataclass(frozen=True, eq=False)
class Drawn:
    """As `Draws`, with one numbering of clades for all sets of trees."""

    events: Ints
    start: np.ndarray
    keys: Keys  # Of each clade
    polyploidies: Ints  # As in `GeneProcess`
    ohnologs: Ohnologs | None

    @classmethod
    def of(cls, process: GeneProcess, ensemble: Ensemble, seed: int, count: int = DRAWS) -> "Drawn":
        each, parts, offset = -(-count // sum(share for _, share in ensemble)), [], 0
        keys, numbers = _numbered(np.concatenate([clades.keys for clades, _ in ensemble]))
        for at, (clades, share) in enumerate(ensemble):
            events, start = process.draws(clades, each * share, seed + at)
            parts.append((_renumbered(events, numbers[offset : offset + len(clades.keys)]), np.diff(start)))
            offset += len(clades.keys)
        events, lengths = map(np.concatenate, zip(*parts, strict=True))
        draws = process.coupled(Draws(events, np.append(0, lengths.cumsum())), seed)
        ohnologs = ohnologs_of(*draws, ensemble[0][0].species, process.polyploidies)
        return cls(*on_species_tree(*draws, process.rules), keys, process.polyploidies, ohnologs)

    @property
    def count(self) -> int:
        return len(self.start) - 1

    def best_tree(self, names: list[str]) -> Tree:
        """The tree of drawn joins with the most expected true splits, which are its supports. For one set of trees."""
        rows, whole = self._forks[:, [NODE, FIRST, SECOND]], self.keys[-1]
        splits, same = np.unique(np.minimum(self.keys, self.keys ^ whole), return_inverse=True)
        below_root = np.append(rows[rows[:, 0] < len(self.keys) - 1, 1:], rows[rows[:, 0] == len(self.keys) - 1, 1])
        held = np.bincount(same[below_root], minlength=len(splits)) / self.count
        _, first = np.unique(rows[:, 0].astype(np.int64) * len(self.keys) + rows[:, 1], return_index=True)
        # A clade is worth its split, and half of that beside the root, whose two edges are one.
        worth = held[same]
        gain = worth[rows[first, 1:]].sum(axis=1) / np.where(rows[first, 0] == len(self.keys) - 1, 2, 1)
        tree = Tree.bare(names, best_tree(rows[first], gain, len(names)))
        return replace(
            tree, support=np.where(inner_edges(tree), 100 * held[splits.searchsorted(split_keys(tree))], np.nan)
        )

    def root_shares(self, tree: Tree) -> Floats:
        """For the edge above each node but the root, the share of the draws that have their root there."""
        whole = clade_keys(tree)[-1]
        sides = self.keys[self._forks[self.keys[self._forks[:, NODE]] == whole, FIRST]]
        roots, wanted = np.sort(np.minimum(sides, sides ^ whole)), split_keys(tree)[:-1]
        return (roots.searchsorted(wanted, "right") - roots.searchsorted(wanted)) / self.count

    def averaged(self, history: Reconciliation, levels: Levels) -> Reconciliation:
        """The history with its contents and averages."""
        tree = history.tree
        keys, numbers = _numbered(np.append(clade_keys(tree), self.keys))
        drawn = replace(self, events=_renumbered(self.events, numbers[tree.size :]), keys=keys)
        is_kept = (drawn.events[:, NODE] != tree.root) | (drawn.events[:, KIND] <= TRANSFER)
        events, start = drawn.events[is_kept], np.append(0, is_kept.cumsum())[self.start]
        shares, plain = plain_shares(events, np.full(len(events), 1 / self.count)), plain_events(history.events)
        shares = Shares(shares.events, shares.share * surety(history, shares.events))
        found, (support, loss_support) = shares.of(plain), np.ones((2, len(history.events)))
        is_loss = plain[:, KIND] == LOSS
        support[plain[is_loss, ROW]] = loss_support[plain[is_loss, ROW]] = found[is_loss]
        support[plain[~is_loss, ROW]] = found[~is_loss]
        alternatives = shares.others(plain, LEAST_ALTERNATIVE - 1e-9)
        from_root = _contents(events, start, history, levels)
        some = np.column_stack([start[:-1], start[1:]])[:: self.count // _GROUP_DRAWS].copy()
        membership = memberships(orthogroups(history, levels), events, some, len(keys), history.gene_species, levels)
        averages = Averages(support, loss_support, alternatives, from_root, keys, *drawn._splits(tree), membership)
        contents = _contents(self.events, self.start, history, levels)
        return replace(history, contents=contents, averages=averages, ohnologs=self.ohnologs)

    def histories(self, names: list[str], count: int) -> list[Reconciliation]:
        """So many, at even steps. Each starts at its gene tree's root."""
        rows, children = list(pairwise(self.start.tolist())), np.full((len(self.keys), 2), -1, np.int32)
        some = (self.events[slice(*rows[at * self.count // count])] for at in range(count))
        return [_history(events, names, children, self.polyploidies) for events in some]

    @cached_property
    def _forks(self) -> Ints:
        """The events at inner gene nodes."""
        return self.events[(self.events[:, KIND] > LEAF) & (self.events[:, KIND] <= TRANSFER)]

    def _splits(self, tree: Tree) -> tuple[Ints, Ints, Floats, Ints, Floats]:
        """The parts, the speciations and the copies that are carried off, as in `Averages`."""
        parts, forks = np.full((len(self.keys), 2), -1, np.int32), self._forks
        parts[forks[:, NODE]] = forks[:, FIRST : SECOND + 1]
        parts[: tree.size] = children_of(tree.parent)
        pairs = forks[joins_orthologs(forks), FIRST : SECOND + 1]
        codes = pairs[:, 0].astype(np.int64) * len(parts) + pairs[:, 1]
        _, first, counts = np.unique(codes, return_index=True, return_counts=True)
        carried = forks[(forks[:, KIND] == DUPLICATION) & (forks[:, MOVED] >= 0)][:, [MOVED, TARGET]]
        carried, times = np.unique(carried, axis=0, return_counts=True) if len(carried) else (carried, counts[:0])
        return parts, pairs[first], counts / self.count, carried, times / self.count


def _contents(events: Ints, start: np.ndarray, history: Reconciliation, levels: Levels) -> Contents:
    if history.unseen is not None:
        events, start = with_unseen(events, start, history.unseen, levels.children, len(events))
    return drawn_contents(events, start, levels.parent)


def _numbered(keys: Keys) -> tuple[Keys, Ints]:
    """The different keys in the order in which they come, and the number of each key among those."""
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    return keys[np.sort(first)], first.argsort().argsort()[same].astype(np.int32)


def _renumbered(events: Ints, numbers: Ints) -> Ints:
    events, numbers = events.copy(), np.append(numbers, np.int32(-1))
    for column in _CLADES:
        events[:, column] = numbers[events[:, column]]
    return events


def _history(events: Ints, names: list[str], children: Ints, polyploidies: Ints) -> Reconciliation:
    """`children` is room for those of every clade."""
    events = events[(events[:, KIND] <= TRANSFER).argmax() :]
    events = events[events[:, KIND] != TANGLED]
    own = events[events[:, KIND] <= TRANSFER]
    children[own[:, NODE]] = own[:, FIRST : SECOND + 1]
    parent, clades = parents_of(children, events[0, NODE], len(names))
    numbers = np.empty(len(children), np.int32)
    numbers[clades] = np.arange(len(clades))
    events = _renumbered(events, numbers)
    events = events[(-events[:, NODE]).argsort(kind="stable")]
    return Reconciliation(
        Tree.bare(names, parent), events[:, : SLICE + 1].copy(), polyploid=as_marked(events, polyploidies)
    )
