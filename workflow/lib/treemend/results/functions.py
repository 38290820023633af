"""The tables of one method's families by functional category."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from treemend.io.formats.annotations import COG, Term
from treemend.native.arrays import Floats
from treemend.pooled.discoveries import q_values
from treemend.pooled.functions import Baseline, events_and_exposure
from treemend.reconcile.contents import contents_of
from treemend.reconcile.likelihood.cells import branch_lengths
from treemend.reconcile.record import Reconciliation
from treemend.results.cog import COG_LETTERS
from treemend.results.findings import EVENTS
from treemend.results.genomes import GENOME_COLUMNS, Genomes
from treemend.results.rates import rounded
from treemend.trees.species import SpeciesTree

FUNCTION_COLUMNS = ["method", "category", "description", "families"]
FUNCTION_COLUMNS += [f"{event}_{end}" for event in EVENTS for end in ("factor", "factor_low", "factor_high", "q_value")]
FUNCTION_COLUMNS += ["source"]
FUNCTION_CONTENT_COLUMNS = ["method", "category", *GENOME_COLUMNS[1:]]


class Functions:
    def __init__(self, method: str, species: SpeciesTree) -> None:
        self.method, self.species, self.lengths, self.has_averages = method, species, branch_lengths(species), False
        self.families, self.members = list[Floats](), defaultdict[Term, list[int]](list)
        self.genomes = defaultdict[Term, Genomes](lambda: Genomes(species))

    def add(self, history: Reconciliation, terms: Sequence[Term]) -> None:
        contents = contents_of(history, self.species)
        for term in terms:
            self.members[term].append(len(self.families))
            self.genomes[term].add(contents)
        self.families.append(np.append(events_and_exposure(contents, self.lengths), history.tree.leaves))
        self.has_averages |= history.averages is not None

    def rows(self, descriptions: Mapping[str, str]) -> Iterator[list[object]]:
        """Each source has its own allowance for many tests, or thousands of pathways would drown COG's letters."""
        terms = self._terms
        effects, sources = self._effects(terms), np.array([source for source, _ in terms])
        for source in set(sources):
            is_tested = (sources == source)[:, None] & ~np.isnan(effects[:, :, -1])
            effects[is_tested, -1] = q_values(effects[is_tested, -1] * is_tested.sum())
        for (source, term), own in zip(terms, effects, strict=True):
            description = descriptions.get(term) or (COG_LETTERS.get(term, "") if source == COG else "")
            yield [self.method, term, description, len(self.members[source, term]), *rounded(own.ravel()), source]

    def content_rows(self) -> Iterator[list[object]]:
        return (
            [self.method, term[1], *row] for term in self._terms for row in self.genomes[term].rows(self.has_averages)
        )

    @property
    def _terms(self) -> list[Term]:
        return sorted(self.members, key=lambda term: (term[0] != COG, term))

    def _effects(self, terms: Sequence[Term]) -> Floats:
        """By term, event and the fields of an `Effect`."""
        effects = np.full((len(terms), len(EVENTS), 4), np.nan)
        *events, exposure, genes = np.reshape(self.families, (-1, len(EVENTS) + 2)).T
        for kind, counts in enumerate(events):
            if counts.sum() >= 1:
                baseline = Baseline.of(counts, exposure.clip(min=exposure.mean() / 1000), genes)
                for at, term in enumerate(terms):
                    effects[at, kind] = baseline.effect(np.array(self.members[term]))
        return effects
