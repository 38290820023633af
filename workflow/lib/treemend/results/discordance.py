"""The rows of discordance.tsv."""

from collections.abc import Iterator

from treemend.reconcile.likelihood.discordance import CONCORDANT, WITH_FIRST
from treemend.results.rates import PooledRates, rounded
from treemend.trees.species import SpeciesTree


def discordance_rows(rates: PooledRates, species: SpeciesTree) -> Iterator[list[object]]:
    """The commoner alternative comes first."""
    if not (sorting := rates.sorting):
        return
    tree, shares, p_unequal = species.tree, sorting.shares.round(4), sorting.p_unequal
    below = [[name] for name in tree.names]
    for a, b in species.children[tree.leaves :].tolist():
        below.append(below[a] + below[b])
    for branch in range(tree.leaves, tree.root):
        if lineages := float(sorting.lineages[branch]):
            sister = species.children[tree.parent[branch]].sum() - branch
            clades = [",".join(sorted(below[child] + below[sister])) for child in species.children[branch]]
            first, second = sorted(zip(shares[branch, WITH_FIRST:].tolist(), clades, strict=True), reverse=True)
            fitted = [float(shares[branch, CONCORDANT]), first[0], second[0], first[1], second[1]]
            yield [
                rates.method,
                species.names[branch],
                *fitted,
                *rounded([p_unequal[branch], lineages, sorting.lengths[branch]]),
            ]
