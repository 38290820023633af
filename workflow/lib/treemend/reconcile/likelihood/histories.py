"""The history of a rooted gene tree that agrees best with all others, and each event's probability given the tree."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.choice import ENTRY, TANGLED
from treemend.reconcile.likelihood.kernels.clades import rooted_clades
from treemend.reconcile.likelihood.kernels.sampling import Draws
from treemend.reconcile.likelihood.process import DRAWS, GeneProcess
from treemend.reconcile.likelihood.tangles import on_species_tree
from treemend.reconcile.likelihood.unseen import unseen_chances
from treemend.reconcile.ohnologs import as_usually_marked
from treemend.reconcile.record import KIND, NODE, SLICE, TRANSFER, TRANSFER_LOSS, Reconciliation, Shares, event_keys
from treemend.trees.hashing import number_of, table_for
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree

_WORTH_WRITING = 1 / 3  # A share. The F score of written events, about ⅔, is highest if those above half of it count.


class _Stretches(NamedTuple):
    """By gene node and history: what the edge above holds, with the event at its foot. The root's is its event."""

    first: Ints  # Row of the draws
    last: Ints
    entry: Ints
    worth: Floats


def most_likely_history(
    process: GeneProcess, tree: Tree, species: Ints, seed: int, draws: int = DRAWS
) -> Reconciliation:
    """Pieced together from sampled histories, which also give each event its share.

    Each event adds its share less `_WORTH_WRITING`, so where many histories are about as likely, a short one wins. The
    single most probable path through the cells would not do: it is biased against events that fit many time slices.
    """
    drawn = process.coupled(process.draws(rooted_clades(tree, species), draws, seed), seed)
    stretches, rules, nodes = _stretches(drawn, tree.size), process.rules, np.arange(tree.size)[::-1]
    chosen = nodes, _best_stretches(tree.parent, stretches.entry, stretches.worth)[::-1]
    first, sizes = stretches.first[chosen], stretches.last[chosen] + 1 - stretches.first[chosen]
    rows = np.arange(sizes.sum()) + (first + sizes - sizes.cumsum()).repeat(sizes)
    events = on_species_tree(drawn.events[rows], np.array([0, len(rows)]), rules)[0]
    events, all_drawn = events[_is_shown(events, tree), : SLICE + 1], on_species_tree(*drawn, rules)[0]
    shares = Shares.summed(all_drawn, np.full(len(all_drawn), 1 / draws))
    is_shown = _is_shown(shares.events, tree)
    shares = Shares(shares.events[is_shown, : SLICE + 1], shares.share[is_shown])
    polyploid = as_usually_marked(events, all_drawn, process.polyploidies)
    return Reconciliation(tree, events, shares, unseen=unseen_chances(process), polyploid=polyploid)


def _is_shown(events: Ints, tree: Tree) -> Bools:
    """In a record."""
    return ((events[:, NODE] < tree.root) | (events[:, KIND] <= TRANSFER)) & (events[:, KIND] != TANGLED)


@kernel
def _stretches(draws: Draws, nodes: int) -> _Stretches:
    """A transfer with loss is two events."""
    events, shape = draws.events, (nodes, len(draws.start) - 1)
    keys, table, known = event_keys(events), table_for(len(events)), 0
    same, times = np.empty(len(keys), np.int32), np.zeros(len(keys), np.int32)
    for row in range(len(keys)):
        keys[known] = keys[row]
        same[row] = number_of(table, keys, known)
        times[same[row]] += 1
        known += same[row] == known
    found = _Stretches(
        np.empty(shape, np.int32), np.full(shape, -1, np.int32), np.zeros(shape, np.int32), np.zeros(shape)
    )
    for draw in range(shape[1]):
        for row in range(draws.start[draw], draws.start[draw + 1]):
            node = events[row, NODE]
            if found.last[node, draw] < 0 or node == nodes - 1:
                found.first[node, draw], found.worth[node, draw] = row, 0.0
            found.last[node, draw], found.entry[node, draw] = row, events[row, ENTRY] * (node < nodes - 1)
            count = 1 + (events[row, KIND] == TRANSFER_LOSS)
            found.worth[node, draw] += (times[same[row]] / shape[1] - _WORTH_WRITING) * count
    return found


@kernel
def _best_stretches(parent: Ints, entry: Ints, worth: Floats) -> np.ndarray:
    """For each gene node, the history whose stretch to take. A stretch begins in the state where the one above ends."""
    children, draws = children_of(parent), entry.shape[1]
    best, winner = np.empty_like(entry), np.zeros(entry.max() + 1, np.int32)
    for node in range(len(parent)):
        for draw in range(draws):
            winner[entry[node, draw]] = draw
            for child in children[node]:
                if child >= 0:
                    worth[node, draw] += worth[child, best[child, draw]]
        for draw in range(draws):
            if worth[node, draw] > worth[node, winner[entry[node, draw]]]:
                winner[entry[node, draw]] = draw
        for draw in range(draws):
            best[node, draw] = winner[entry[node, draw]]
    chosen = np.full(len(parent), best[-1, 0])
    for node in range(len(parent) - 2, -1, -1):
        chosen[node] = best[node, chosen[parent[node]]]
    return chosen
