"""The history of a rooted gene tree that agrees best with all others, and each event's probability given the tree."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.choice import ENTRY, TANGLED
from treemend.reconcile.likelihood.kernels.clades import rooted_clades
from treemend.reconcile.likelihood.kernels.sampling import Draws
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.likelihood.tangles import on_species_tree
from treemend.reconcile.likelihood.unseen import unseen_chances
from treemend.reconcile.ohnologs import as_usually_marked
from treemend.reconcile.record import KIND, NODE, SLICE, TRANSFER, TRANSFER_LOSS, Reconciliation, Shares, event_keys
from treemend.trees.hashing import number_of, table_for
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree

DRAWS = 250
_WORTH_WRITING = 1 / 3  # A share. The F score of written events, about ⅔, is highest if those above half of it count.


class _Sample(NamedTuple):
    """A stretch is what one gene edge holds in one history, with the event at its foot. The root's is its event."""

    events: Ints  # Stretch after stretch: the root's in every history, then those of the next lower node, and so on
    start: np.ndarray  # The first row of each stretch, then the number of rows
    entry: Ints  # By gene node and history, the ENTRY of the stretch


def most_likely_history(
    process: GeneProcess, tree: Tree, species: Ints, rng: "np.random.Generator", draws: int = DRAWS
) -> Reconciliation:
    """Pieced together from sampled histories, which also give each event its share.

    Each event adds its share less `_WORTH_WRITING`, so where many histories are about as likely, a short one wins. The
    single most probable path through the cells would not do: it is biased against events that fit many time slices.
    """
    seed = int(rng.integers(2**31))
    drawn = process.coupled(process.draws(rooted_clades(tree, species), draws, seed), seed)
    sample, rules = _by_node(drawn, tree.size), process.rules
    chosen = _best_stretches(tree.parent, sample.entry, _worth(sample))
    stretches = np.arange(tree.size) * draws + chosen[::-1]
    rows = np.concatenate(list(map(np.arange, sample.start[stretches], sample.start[stretches + 1])))
    events = _shown(on_species_tree(sample.events[rows], np.array([0, len(rows)]), rules)[0], tree)[
        :, : SLICE + 1
    ].copy()
    all_drawn = _shown(on_species_tree(*drawn, rules)[0], tree)
    shares = Shares.summed(all_drawn[:, : SLICE + 1].copy(), np.full(len(all_drawn), 1 / draws))
    polyploid = as_usually_marked(events, all_drawn, process.polyploidies)
    return Reconciliation(tree, events, shares, unseen=unseen_chances(process), polyploid=polyploid)


def _shown(events: Ints, tree: Tree) -> Ints:
    """Those that a record holds."""
    is_below_root = (events[:, NODE] < tree.root) | (events[:, KIND] <= TRANSFER)
    return events[is_below_root & (events[:, KIND] != TANGLED)]


@kernel
def _by_node(draws: Draws, nodes: int) -> _Sample:
    """A counting sort. What happens above the root is left out."""
    events, count = draws.events, len(draws.start) - 1
    start, last = np.zeros(nodes * count + 1, np.int64), np.empty(nodes * count, np.int64)
    for draw in range(count):
        for row in range(draws.start[draw], draws.start[draw + 1]):
            stretch = (nodes - 1 - events[row, NODE]) * count + draw
            start[stretch + 1], last[stretch] = 1 + start[stretch + 1] * (stretch >= count), row
    for stretch in range(len(last)):
        start[stretch + 1] += start[stretch]
    ordered, entry = np.empty((start[-1], events.shape[1]), np.int32), np.zeros((nodes, count), np.int32)
    for stretch in range(len(last)):
        row = last[stretch]
        entry[nodes - 1 - stretch // count, stretch % count] = events[row, ENTRY] * (stretch >= count)
        for at in range(start[stretch], start[stretch + 1]):
            for column in range(events.shape[1]):
                ordered[at, column] = events[row + 1 + at - start[stretch + 1], column]
    return _Sample(ordered, start, entry)


@kernel
def _worth(sample: _Sample) -> Floats:
    """Of each stretch, by gene node and history. A transfer with loss is two events."""
    keys, table, known = event_keys(sample.events), table_for(len(sample.events)), 0
    same, times, (nodes, draws) = np.empty(len(keys), np.int64), np.zeros(len(keys)), sample.entry.shape
    for row in range(len(keys)):
        keys[known] = keys[row]
        same[row] = number_of(table, keys, known)
        times[same[row]] += 1
        known += same[row] == known
    worth = np.zeros((nodes, draws))
    for stretch in range(nodes * draws):
        for row in range(sample.start[stretch], sample.start[stretch + 1]):
            own = (times[same[row]] / draws - _WORTH_WRITING) * (1 + (sample.events[row, KIND] == TRANSFER_LOSS))
            worth[nodes - 1 - stretch // draws, stretch % draws] += own
    return worth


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
