"""Events averaged over trees, roots and histories, from draws of all three."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints, Keys
from treemend.reconcile.averages import LEAST_ALTERNATIVE
from treemend.reconcile.choice import FIRST, SECOND, TANGLED
from treemend.reconcile.contents import drawn_contents
from treemend.reconcile.events import LOSS, ROW, plain_events, plain_shares, surety
from treemend.reconcile.likelihood.kernels.clades import Clades, clades_of
from treemend.reconcile.likelihood.numbering import as_one, from_the_root, numbered, renumbered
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
from treemend.trees.hashing import distinct_rows
from treemend.trees.joins import best_tree, joins_of
from treemend.trees.splits import clade_keys, inner_edges, split_keys
from treemend.trees.traversal import children_of, parents_of
from treemend.trees.tree import Tree

_GROUP_DRAWS = 200  # Enough for the members of orthogroups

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
    def of(cls, process: GeneProcess, ensemble: Ensemble, seed: int, count: int | None = None) -> "Drawn":
        each = -(-(count or process.enough_draws) // sum(share for _, share in ensemble))
        parts = [process.draws(clades, each * share, seed + at) for at, (clades, share) in enumerate(ensemble)]
        draws, keys = as_one(parts, [clades.keys for clades, _ in ensemble])
        draws = process.coupled(draws, seed)
        ohnologs = ohnologs_of(*draws, ensemble[0][0].species, process.polyploidies)
        return cls(*on_species_tree(*draws, process.rules), keys, process.polyploidies, ohnologs)

    @property
    def count(self) -> int:
        return len(self.start) - 1

    def best_tree(self, names: list[str]) -> Tree:
        """The tree of drawn joins with the most expected true splits, which are its supports. For one set of trees."""
        (forks, times), whole = self._forks, self.keys[-1]
        rows, is_root = forks[:, [NODE, FIRST, SECOND]], forks[:, NODE] == len(self.keys) - 1
        splits, same = np.unique(np.minimum(self.keys, self.keys ^ whole), return_inverse=True)
        held = np.bincount(same[rows[:, 1:]].T.ravel(), np.append(times, times * ~is_root), len(splits)) / self.count
        _, first = np.unique(rows[:, 0].astype(np.int64) * len(self.keys) + rows[:, 1], return_index=True)
        # A clade is worth its split, and half of that beside the root, whose two edges are one.
        worth = held[same]
        gain = worth[rows[first, 1:]].sum(axis=1) / (1 + is_root[first])
        tree = Tree.bare(names, best_tree(rows[first], gain, len(names)))
        return replace(
            tree, support=np.where(inner_edges(tree), 100 * held[splits.searchsorted(split_keys(tree))], np.nan)
        )

    def root_shares(self, tree: Tree) -> Floats:
        """For the edge above each node but the root, the share of the draws that have their root there."""
        (forks, times), whole = self._forks, clade_keys(tree)[-1]
        is_root = self.keys[forks[:, NODE]] == whole
        sides = self.keys[forks[is_root, FIRST]].repeat(times[is_root])
        roots, wanted = np.sort(np.minimum(sides, sides ^ whole)), split_keys(tree)[:-1]
        return (roots.searchsorted(wanted, "right") - roots.searchsorted(wanted)) / self.count

    def averaged(self, history: Reconciliation, levels: Levels) -> Reconciliation:
        """The history with its contents and averages."""
        tree = history.tree
        keys, numbers = numbered(np.append(clade_keys(tree), self.keys))
        events, start = from_the_root(self.events, self.start, numbers[tree.size :], tree.root)
        distinct, times = self._distinct
        distinct, kept = from_the_root(distinct, np.arange(len(times) + 1), numbers[tree.size :], tree.root)
        times = times[np.diff(kept) > 0]
        shares, plain = plain_shares(distinct, times / self.count), plain_events(history.events)
        shares = Shares(shares.events, shares.share * surety(history, shares.events))
        found, (support, loss_support) = shares.of(plain), np.ones((2, len(history.events)))
        is_loss = plain[:, KIND] == LOSS
        support[plain[is_loss, ROW]] = loss_support[plain[is_loss, ROW]] = found[is_loss]
        support[plain[~is_loss, ROW]] = found[~is_loss]
        alternatives = shares.others(plain, LEAST_ALTERNATIVE - 1e-9)
        from_root = _contents(events, start, history, levels)
        some = np.column_stack([start[:-1], start[1:]])[:: max(self.count // _GROUP_DRAWS, 1)].copy()
        membership = memberships(orthogroups(history, levels), events, some, len(keys), history.gene_species, levels)
        splits = _splits(*_forks_among(distinct, times), self.count, tree, len(keys))
        averages = Averages(support, loss_support, alternatives, from_root, keys, *splits, membership)
        contents = from_root if len(events) == len(self.events) else _contents(self.events, self.start, history, levels)
        return replace(history, contents=contents, averages=averages, ohnologs=self.ohnologs)

    def histories(self, names: list[str], count: int) -> list[Reconciliation]:
        """So many, at even steps. Each starts at its gene tree's root."""
        rows, children = list(pairwise(self.start.tolist())), np.full((len(self.keys), 2), -1, np.int32)
        some = (self.events[slice(*rows[at * self.count // count])] for at in range(count))
        return [_history(events, names, children, self.polyploidies) for events in some]

    @cached_property
    def _distinct(self) -> tuple[Ints, Ints]:
        events, same = distinct_rows(self.events)
        return events, np.bincount(same).astype(np.int32)

    @property
    def _forks(self) -> tuple[Ints, Ints]:
        return _forks_among(*self._distinct)


def _forks_among(events: Ints, times: Ints) -> tuple[Ints, Ints]:
    """The events at inner gene nodes, and how often each was drawn."""
    is_fork = (events[:, KIND] > LEAF) & (events[:, KIND] <= TRANSFER)
    return events[is_fork], times[is_fork]


def _splits(forks: Ints, times: Ints, draws: int, tree: Tree, clades: int) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """The parts, the speciations and the copies that are carried off, as in `Averages`."""

    def shares(is_chosen: Bools, columns: list[int]) -> tuple[Ints, Floats]:
        rows, same = distinct_rows(np.ascontiguousarray(forks[is_chosen][:, columns]))
        return rows, np.bincount(same, times[is_chosen], len(rows)) / draws

    parts = np.full((clades, 2), -1, np.int32)
    parts[forks[:, NODE]] = forks[:, FIRST : SECOND + 1]
    parts[: tree.size] = children_of(tree.parent)
    is_carried = (forks[:, KIND] == DUPLICATION) & (forks[:, MOVED] >= 0)
    return parts, *shares(joins_orthologs(forks), [FIRST, SECOND]), *shares(is_carried, [MOVED, TARGET])


def _contents(events: Ints, start: np.ndarray, history: Reconciliation, levels: Levels) -> Contents:
    if history.unseen is not None:
        events, start = with_unseen(events, start, history.unseen, levels.children, len(events))
    return drawn_contents(events, start, levels.parent)


def _history(events: Ints, names: list[str], children: Ints, polyploidies: Ints) -> Reconciliation:
    """`children` is room for those of every clade."""
    events = events[(events[:, KIND] <= TRANSFER).argmax() :]
    events = events[events[:, KIND] != TANGLED]
    own = events[events[:, KIND] <= TRANSFER]
    children[own[:, NODE]] = own[:, FIRST : SECOND + 1]
    parent, clades = parents_of(children, events[0, NODE], len(names))
    numbers = np.empty(len(children), np.int32)
    numbers[clades] = np.arange(len(clades))
    events = renumbered(events, numbers)
    events = events[(-events[:, NODE]).argsort(kind="stable")]
    return Reconciliation(
        Tree.bare(names, parent), events[:, : SLICE + 1].copy(), polyploid=as_marked(events, polyploidies)
    )
