"""The species tree, costs and rooting rule under which a method works."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from treemend.arrays import Ints
from treemend.reconcile.model import Costs, EventModel, event_model
from treemend.reconcile.parsimony import optimally_rooted
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree


@dataclass(frozen=True)
class Setting:
    species_tree: SpeciesTree
    model_name: str
    costs: Costs
    keep_root: bool

    @cached_property
    def model(self) -> EventModel:
        return event_model(self.model_name, self.costs, self.species_tree)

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

    def rooted(self, tree: Tree, species: Ints) -> Tree:
        return tree if self.keep_root else optimally_rooted(self.model, tree, species)
