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
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree

DRAWS = 500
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
    sample, rules = _by_node(drawn, tree), process.rules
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


def _by_node(draws: Draws, tree: Tree) -> _Sample:
    events = draws.events[(draws.events[:, NODE] < tree.root) | (draws.events[:, KIND] <= TRANSFER)]
    below_root = (tree.root - events[:, NODE]).astype(np.min_scalar_type(tree.root))  # Narrow numbers sort fastest.
    events = events[below_root.argsort(kind="stable")]
    ends = np.flatnonzero(events[:, KIND] <= TRANSFER)
    entry = events[ends, ENTRY].reshape(tree.size, -1)[::-1].copy()
    entry[-1] = 0
    return _Sample(events, np.append(0, ends + 1), entry)


def _worth(sample: _Sample) -> Floats:
    """Of each stretch, by gene node and history. A transfer with loss is two events."""
    _, same, counts = np.unique(event_keys(sample.events), return_inverse=True, return_counts=True)
    each = (counts[same] / sample.entry.shape[1] - _WORTH_WRITING) * (1 + (sample.events[:, KIND] == TRANSFER_LOSS))
    return np.add.reduceat(each, sample.start[:-1]).reshape(sample.entry.shape)[::-1].copy()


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
