"""What one family's drawn histories say of how long each species branch lasted, and of which lived together."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.choice import FIRST, SECOND
from treemend.reconcile.contents import drawn_contents
from treemend.reconcile.likelihood.ensemble import Drawn
from treemend.reconcile.likelihood.kernels.clades import Clades
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.record import KIND, LEAF, MOVED, NODE, SPECIATION, SPECIES, TRANSFER, Contents
from treemend.trees.splits import edge_lengths, split_keys
from treemend.trees.tree import Tree

_DRAWS = 40


class Tally(NamedTuple):
    """A passage is a path of gene edges from one end of a species branch to the other.

    The two edges at a gene tree's root are one. So the root's entry stands for its two children together.
    """

    contents: Contents
    branches: np.ndarray  # Those that have any passage
    passages: Floats  # Their expected number
    lengths: Floats  # Their sum


def tally_of(process: GeneProcess, clades: Clades, seed: int, with_lengths: Callable[[Tree], Tree]) -> Tally:
    """`with_lengths` is given the likeliest tree, and returns the one whose lengths count."""
    drawn, parent = Drawn.of(process, [(clades, 1)], seed, _DRAWS), process.rules.species.tree.parent
    tree = with_lengths(drawn.best_tree([""] * len(clades.species)))
    by_split = dict(zip(split_keys(tree).tolist(), edge_lengths(tree).tolist(), strict=True))
    edges = np.array(
        [by_split.get(key, np.nan) for key in np.minimum(drawn.keys, drawn.keys ^ drawn.keys[-1]).tolist()]
    )
    # Lengths that are all the same were only filled in.
    sums = passages_of(drawn.events, edges, len(parent)) / _DRAWS * (np.ptp(tree.length[:-1]) > 0)
    branches = np.flatnonzero(sums[0])
    return Tally(drawn_contents(drawn.events, drawn.start, parent), branches, *sums[:, branches])


@kernel
def passages_of(events: Ints, edges: Floats, branches: int) -> Floats:
    """Their number and their summed length, by branch. `edges` has that above each clade, or NaN.

    An edge with a loss or a transfer on it lies on several branches, in unknown shares, and is left out.
    """
    sums, root = np.zeros((2, branches)), len(edges) - 1
    to_foot, branch = np.empty(len(edges)), np.empty(len(edges), np.int64)  # From the top of each clade's edge
    for event in events[::-1]:
        clade, below, ways = event[NODE], 0.0, 0
        if event[KIND] == SPECIATION and clade == root:
            both = to_foot[event[FIRST]] + to_foot[event[SECOND]] - edges[event[FIRST]]
            if event[SPECIES] == branches - 1 and both >= 0:
                sums[0, -1], sums[1, -1] = sums[0, -1] + 1, sums[1, -1] + both
        elif LEAF < event[KIND] <= TRANSFER:
            for child in event[FIRST : SECOND + 1]:
                if child != event[MOVED] and to_foot[child] >= 0:
                    below, ways = below + to_foot[child], ways + 1
                    if event[KIND] == SPECIATION:
                        sums[0, branch[child]] += 1
                        sums[1, branch[child]] += to_foot[child]
        below = 0.0 if event[KIND] <= SPECIATION else below / ways if ways else np.nan
        to_foot[clade], branch[clade] = edges[clade] + below, event[SPECIES]
    return sums
