"""The species tree, costs and rooting rule under which a method works."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from treemend.errors.limits import LIMITS
from treemend.native.arrays import Floats, Ints
from treemend.reconcile.likelihood.components.coalescent import SpeciesSplits
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.likelihood.components.replacement import Replacement
from treemend.reconcile.likelihood.model import GeneModel
from treemend.reconcile.likelihood.parameters import GeneRates
from treemend.reconcile.orthogroups import Levels
from treemend.reconcile.parsimony.cheapest import optimally_rooted
from treemend.reconcile.parsimony.model import Costs, EventModel, event_model
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree


@dataclass(frozen=True)
class Setting:
    species_tree: SpeciesTree
    model_name: str
    costs: Costs
    keep_root: bool
    fixed_rates: Mapping[str, float] = field(default_factory=dict)  # Fields of GeneRates
    missing: Mapping[str, float] | float = 0.0  # The share of genes that the data lack, by species or for all
    allows_unsampled: bool = False  # In parsimony
    pooled_rates: GeneRates | None = None
    uniform_rates: GeneRates | None = None  # Those that fit best without any factors
    branch_factors: Floats | None = None
    fewest_genes: int = 1  # In a family of the data set
    species_splits: SpeciesSplits | None = None  # With lineage sorting
    transfer_parts: frozenset[str] = frozenset()
    replacement: Replacement | None = None
    polyploidies: tuple[Polyploidy, ...] = ()

    @cached_property
    def model(self) -> EventModel:
        return event_model(self.model_name, self.costs, self.species_tree, self.allows_unsampled)

    @cached_property
    def without_transfers(self) -> "Setting":
        """For the steps that are defined on duplications and losses alone."""
        return self if self.model_name == "dl" else replace(self, model_name="dl")

    @cached_property
    def with_root_kept(self) -> "Setting":
        return replace(self, keep_root=True)

    @cached_property
    def model_with_transfers(self) -> EventModel:
        """The same costs from columns that have a cell for every branch, which `dl` columns do not."""
        if self.model_name != "dl":
            return self.model
        return event_model("dtl", replace(self.costs, transfer=math.inf), self.species_tree)

    @cached_property
    def gene_model(self) -> GeneModel:
        missing = missing_shares(self.missing, self.species_tree.tree.names)
        return GeneModel(
            self.species_tree,
            self.model_name,
            missing,
            self.fixed_rates,
            self.branch_factors,
            self.fewest_genes,
            self.species_splits,
            transfer_parts=self.transfer_parts,
            replacement=self.replacement,
            polyploidies=self.polyploidies,
        )

    @property
    def rates(self) -> GeneRates:
        return self.pooled_rates or self.gene_model.usual_rates

    @cached_property
    def levels(self) -> Levels:
        return Levels.of(self.species_tree)

    def check_size(self, genes: int) -> None:
        """Searches keep up to ten columns for each gene."""
        if self.model_name != "dl":
            is_dated = self.model_name == "dtl-dated"
            gigabytes = 80e-9 * genes * (self.species_tree.cells if is_dated else 2 * self.species_tree.tree.size)
            remedy = "Use `model: dtl`" if is_dated else "Split the family"
            LIMITS.check("table_gigabytes", gigabytes, f"the {'dated ' * is_dated}cost matrix needs {{}} GB", remedy)

    def rooted(self, tree: Tree, species: Ints) -> Tree:
        return tree if self.keep_root else optimally_rooted(self.model, tree, species)


def missing_shares(given: Mapping[str, float] | float, species: Sequence[str]) -> Floats:
    return np.array([given.get(name, 0.0) if isinstance(given, Mapping) else given for name in species], float)
