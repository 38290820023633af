"""Random species trees."""

import numpy as np

from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree


def yule_tree(species: int, rng: np.random.Generator) -> SpeciesTree:
    """A pure-birth tree of height 1. Seen backwards, k lineages last a time of rate k, and then two of them merge."""
    size = 2 * species - 1
    parent, age = np.full(size, -1, np.int32), np.zeros(size)
    lineages = list(range(species))
    for node in range(species, size):
        age[node] = age[node - 1] + rng.exponential(1 / len(lineages))
        for _ in range(2):
            parent[lineages.pop(rng.integers(len(lineages)))] = node
        lineages.append(node)
    length = np.append((age[parent[:-1]] - age[:-1]) / age[-1], np.nan)
    names = [f"S{number:0{len(str(species))}}" for number in range(1, species + 1)]
    return SpeciesTree.named(Tree(names, parent, length, np.full(size, np.nan)))
