"""What a step is given."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from treemend.errors import Skipped
from treemend.native.arrays import Bools, Floats, Ints, Keys
from treemend.reconcile.likelihood.kernels.clades import Clades
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.likelihood.process import GeneProcess
from treemend.reconcile.setting import Setting
from treemend.trees.sample import Sample
from treemend.trees.tree import Tree
from treemend.trees.weak import weak_edges

if TYPE_CHECKING:  # A job imports only what its run uses.
    from treemend.sequences.evidence import Evidence


@dataclass(frozen=True)
class Problem:
    """One family under one method. A step returns a new tree, and may add to `notes` and `figures`."""

    tree: Tree
    species: Ints  # Of each leaf
    setting: Setting
    strong: Keys | None = None  # The splits that steps must keep; None if no edge is weak
    evidence: "Evidence | None" = None
    rng: "np.random.Generator" = field(default_factory=lambda: np.random.default_rng(0))
    notes: list[str] = field(default_factory=list)  # For the family's message
    figures: dict[str, float | str] = field(default_factory=dict)  # Cells of families.tsv
    sample: Sample = ()  # Bootstraps, or trees from a posterior
    drawn: list[Tree] = field(default_factory=list)  # Where a step leaves the trees that events are averaged over
    clades: Clades | None = None  # Those of the sample or of the tree that the fitted model leaves any weight
    factors: Floats = field(default_factory=lambda: np.ones(3))  # Of the family's own rates
    cuts: tuple[int, ...] = ()  # The cells that its nested events need on each branch
    history_seed: int = 0  # The same in every stage, so that a tree's supports and its events come from the same draws
    deadline: float = math.inf  # See `clock`. A search that passes it returns its best tree so far.

    @property
    def rates(self) -> GeneRates:
        return self.setting.rates.times(self.factors)

    @property
    def gene_model(self) -> GeneModel:
        return replace(self.setting.gene_model, cuts=self.cuts)

    @cached_property
    def process(self) -> GeneProcess:
        return self.gene_model.process(self.rates)

    @property
    def process_for_histories(self) -> GeneProcess:
        model = self.gene_model
        return model.process_for_histories(self.rates) if model.has_finer_histories else self.process

    def sequences(self) -> "Evidence":
        if self.evidence is None:
            raise Skipped("this method needs an alignment, and the family has none. Add it to `alignments`.")
        return self.evidence

    def weak(self, tree: Tree) -> Bools:
        return weak_edges(tree, self.strong)
