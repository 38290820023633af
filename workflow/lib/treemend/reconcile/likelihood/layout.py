"""Which components a model has, and on which grid."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from treemend.native.threads import MOST_THREADS
from treemend.reconcile.likelihood.cells import Cells, cells_of, dated_cells, undated_cells
from treemend.reconcile.likelihood.components.birth_death import add_birth_and_death
from treemend.reconcile.likelihood.components.coalescent import SpeciesSplits
from treemend.reconcile.likelihood.components.descent import add_descent
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy, add_polyploidies
from treemend.reconcile.likelihood.components.sorting import add_sorting
from treemend.reconcile.likelihood.components.transfer import add_transfer
from treemend.reconcile.likelihood.rules import Rules, RuleSet
from treemend.trees.species import SpeciesTree


@dataclass(frozen=True)
class Layout:
    """All that decides the rules, whatever the rates."""

    species: SpeciesTree
    name: str
    splits: SpeciesSplits | None
    cuts: tuple[int, ...]  # The fewest cells of each branch
    is_bare: bool  # The lengths are not known yet, so the cuts are all that there is to go by. The root has none.
    epochs: float
    has_unsampled: bool
    polyploidies: tuple[Polyploidy, ...]  # Their shapes

    @property
    def cells(self) -> Cells:
        if self.is_bare:
            return cells_of(np.ones(len(self.cuts)), np.array(self.cuts))
        cells = dated_cells(self.species, self.epochs) if self.name == "dtl-dated" else undated_cells(self.species)
        cells = cells.cut(np.array(self.cuts)) if self.cuts else cells
        halved = [x for event in self.polyploidies for x in (*event[:2], *event.donors(self.species).values())]
        return cells.halved(halved) if halved else cells

    def rules(self) -> Rules:
        """A component can change the rules of those before it."""
        rules = Rules(self.species, self.cells)
        add_descent(rules)
        add_birth_and_death(rules)
        if self.name != "dl":
            add_transfer(rules, self.name == "dtl" and not self.is_bare, self.has_unsampled)
        free = add_sorting(rules, self.splits) if self.splits else None
        if self.polyploidies:
            add_polyploidies(rules, self.polyploidies, free)
        return rules


def rule_set(layout: Layout) -> RuleSet:
    """Families share those of the common grid. Bare ones are small, and each thread may be fitting its own."""
    return (_many if layout.is_bare else _few)(layout)


_few, _many = (lru_cache(size)(lambda layout: layout.rules().finished()) for size in (6, 2 * MOST_THREADS))
