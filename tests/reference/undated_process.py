"""Simulate the undated model: a gene goes to any point of the species tree that is neither above nor below it."""

from functools import cache

import numpy as np

from reference.costs import path_to_root
from treemend.trees.tree import Tree, tidy


@cache
def unrelated(species, x):
    nodes = range(species.tree.size)
    return [y for y in nodes if y not in path_to_root(species, x) and x not in path_to_root(species, y)]


def simulate_undated(species, rates, missing, rng):
    """A gene tree and its genes' species, or None if no gene is seen."""
    length = species.tree.length
    parent, genes, lineages = [], {}, [(species.tree.root, length[-1], -1)]
    while lineages:
        x, left, above = lineages.pop()
        left -= rng.exponential(1 / sum(rates[:3]))
        draw, here = rng.random() * sum(rates[:3]), len(parent)
        parent.append(above)
        if left <= 0 and x >= species.tree.leaves:
            lineages += [(child, length[child], here) for child in species.children[x]]
        elif left <= 0:
            genes |= {here: x} if rng.random() >= missing else {}
        elif draw < rates.duplication_rate:
            lineages += [(x, left, here)] * 2
        elif draw < rates.duplication_rate + rates.transfer_rate:
            lineages.append((x, left, here))
            if others := unrelated(species, x):
                reach = length[others].cumsum()
                y = others[reach.searchsorted(rng.random() * reach[-1])]
                lineages.append((y, rng.random() * length[y], here))
    if not genes:
        return None
    return Tree.bare(list(map(str, genes)), tidy(parent, list(genes))[0]), np.array(list(genes.values()), np.int32)
