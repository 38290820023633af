"""The rows of the tables of polyploidies, ohnologs and subgenomes."""

import math
from collections.abc import Iterator

import numpy as np

from treemend.results.rates import PooledRates, rounded
from treemend.results.subject import Subject
from treemend.results.table import shares
from treemend.trees.species import SpeciesTree

_LEAST = 0.01  # The probability of a pair that is listed


def polyploidy_rows(rates: PooledRates, species: SpeciesTree) -> Iterator[list[object]]:
    """The strongest first, after those that were given."""
    for verdict in sorted(rates.verdicts, key=lambda one: (not one.is_kept, -np.nan_to_num(one.gain, nan=math.inf))):
        event, places = verdict.event, (verdict.event.branch, verdict.event.likeliest_parent(species))
        retention = np.clip(event.retention + 1.96 * np.array([0, -verdict.error, verdict.error]), 0, 1).round(3)
        test = [round(verdict.gain, 1), *rounded([verdict.q_value]), str(verdict.is_kept).lower()]
        copies = rates.copies.get(event.branch) if verdict.is_kept else None
        late = [round(event.late_share, 3), copies and round(copies.converted_share, 3)]
        yield [rates.method, *(species.names[x] for x in places), *retention, *test, *late]


def ohnolog_lines(subject: Subject) -> Iterator[str]:
    if (history := subject.outcome.reconciliation) and (found := history.ohnologs):
        genes, species, is_listed = subject.nodes.names, subject.species.names, found.chance >= _LEAST
        for (x, a, b), chance in zip(
            found.pairs[is_listed].tolist(), shares(found.chance[is_listed].tolist()), strict=True
        ):
            yield f"{subject.key}{genes[a]}\t{genes[b]}\t{species[x]}\t{chance}\n"


def subgenome_lines(subject: Subject) -> Iterator[str]:
    """Of every gene in the hybrid's descendants."""
    if (history := subject.outcome.reconciliation) and (found := history.ohnologs):
        genes, species, lca = subject.nodes.names, subject.species.names, subject.species.tree.lca
        for (x, parent), chances in zip(found.hybrids.tolist(), found.second, strict=True):
            own = np.flatnonzero(lca[x, history.gene_species] == x)
            for gene, chance in zip(own.tolist(), shares(chances[own].tolist()), strict=True):
                yield f"{subject.key}{genes[gene]}\t{species[x]}\t{species[parent]}\t{chance}\n"
