"""Orthogroups, as rows of a table."""

from collections.abc import Iterator

import numpy as np

from treemend.native.arrays import Ints
from treemend.native.jit import kernel
from treemend.results.number_lines import Words, number_lines
from treemend.results.subject import Subject


def orthogroup_lines(subject: Subject) -> Iterator[str]:
    """A group is named after its first gene."""
    if history := subject.outcome.reconciliation:
        species, words = subject.species, Words.of(subject.nodes.names[: history.tree.leaves])
        membership = history.averages.membership if history.averages else np.full(subject.groups.shape, np.nan)
        labels, support = _rows(
            subject.groups, history.gene_species, species.levels.above, membership, len(species.names)
        )
        yield number_lines(subject.key, species.words.followed_by(words), labels, support)


@kernel
def _rows(groups: Ints, species: Ints, above: Ints, membership: np.ndarray, first_gene: int) -> tuple[Ints, np.ndarray]:
    labels, support, row = np.empty((groups.size, 3), np.int32), np.empty((groups.size, 1)), 0
    for depth in range(len(groups)):
        for gene in range(len(species)):
            if groups[depth, gene] >= 0:
                labels[row, 0], labels[row, 1] = above[species[gene], depth], first_gene + groups[depth, gene]
                labels[row, 2], support[row, 0], row = first_gene + gene, membership[depth, gene], row + 1
    return labels[:row], support[:row]
