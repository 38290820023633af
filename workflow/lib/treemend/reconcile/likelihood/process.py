"""Rules with their chances: all that a family needs for its likelihood and its histories."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats, Ints
from treemend.native.threads import in_threads
from treemend.reconcile.likelihood.components.polyploidy import as_duplications
from treemend.reconcile.likelihood.components.replacement import Odds, Replacement
from treemend.reconcile.likelihood.crossing import crossed
from treemend.reconcile.likelihood.kernels.chances import Chances, chances_of
from treemend.reconcile.likelihood.kernels.clades import Clades, Families
from treemend.reconcile.likelihood.kernels.columns import Sums
from treemend.reconcile.likelihood.kernels.sampling import Draws, drawn
from treemend.reconcile.likelihood.parameters import RATES
from treemend.reconcile.likelihood.rules import RuleSet, Values

DRAWS = 250


@dataclass(frozen=True, eq=False)
class GeneProcess:
    rules: RuleSet
    values: Values
    polyploidies: Ints  # Rows of a branch and a parent
    replacement: Replacement | None = None  # Its rules know nothing of that: see `coupled`.

    @cached_property
    def chances(self) -> Chances:
        return chances_of(self.rules.grammar, self.rules.weights(self.values))

    @property
    def sums(self) -> Sums:
        return self.chances.sums

    @property
    def enough_draws(self) -> int:
        """For supports. Those of replacement's chain are less evenly spread."""
        return DRAWS * (2 if self.replacement else 1)

    def draws(self, clades: Clades, count: int, seed: int) -> Draws:
        """With lineage sorting, SPECIES and TARGET may be beyond the species tree: see `on_species_tree`."""
        draws = drawn(self.chances, self.rules.labels, Families.one(clades), count, seed)
        if not len(draws.events):
            raise InputError(
                "no history of this tree is possible under the fixed `rates`. Raise those that are 0. "
                "If none is, it needs too many losses in a row: allow transfers, or split the family."
            )
        if len(self.polyploidies):
            as_duplications(draws.events, self.rules.species.tree.size)
        return draws

    def draws_of_each(self, families: Sequence[Clades], count: int) -> Iterable[Draws]:
        """For a fit, whose seeds are the families' numbers."""
        return in_threads(lambda at: self.draws(families[at], count, at), range(len(families)))

    def coupled(self, draws: Draws, seed: int) -> Draws:
        """Those of one family, under replacement if there is any."""
        return crossed(draws, self.odds, seed).draws if self.replacement else draws

    @cached_property
    def without_replaced(self) -> "GeneProcess":
        """With the plain losses alone."""
        assert self.replacement
        loss = np.asarray(self.values["loss"])
        return replace(self, values={**self.values, "loss": np.append(loss[:-1] * self.replacement.plain, loss[-1])})

    @cached_property
    def odds(self) -> Odds:
        assert self.replacement
        plain, chance, species = self.without_replaced, self.replacement.chance, self.rules.species
        gone, gone_plainly = (one.chances.gone[self.rules.top].clip(min=1e-12) for one in (self, plain))
        spared = self._mishaps(1) - plain._mishaps(1 - chance)
        first_stem = int(self.rules.labels[:, 0].max()) + 1 - species.tree.size
        return Odds(
            chance,
            chance / gone_plainly,
            np.log(gone_plainly / gone),
            spared,
            species.tree.parent,
            species.sister,
            first_stem,
        )

    def _mishaps(self, harmless: float) -> Floats:
        """The events on each branch that a gene must escape, if it is to show none.

        A copy that leaves no gene does not show. But only the `harmless` share of those that are sent replace none.
        """
        rules, gone = self.rules, self.chances.gone[self.rules.top]
        lengths = np.add.reduceat(self.values["duration"], rules.cells.lowest)
        birth, sent, death = (self.values[f"{name}_rate"] * self.values[name] * lengths for name in RATES[:3])
        midway = (gone + np.append(gone, 0)[rules.species.children].prod(axis=1)) / 2
        elsewhere = harmless * np.average(midway[:-1], weights=lengths[:-1])
        return death + birth * (1 - 2 * midway) + np.append(sent[:-1], 0) * (1 - elsewhere)
