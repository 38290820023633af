"""What a family's sequences say about any of its trees."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from treemend.io.formats.alignment import Alignment
from treemend.native.arrays import Floats
from treemend.sequences.branch import LONGEST
from treemend.sequences.engine import MOST_SWEEPS, Engine, engine_for, fit_lengths, tree_of
from treemend.sequences.patterns import Patterns, site_patterns
from treemend.sequences.process import Process, process_of
from treemend.sequences.substitution import SubstitutionModel
from treemend.trees.splits import rearranged, splits
from treemend.trees.tree import Tree

TOLERANCE = 0.01  # Log-likelihood units


@dataclass(frozen=True, eq=False)
class Evidence:
    """A family's alignment, with the model fitted once on its input tree."""

    alignment: Alignment
    model: SubstitutionModel
    tree: Tree  # The input tree, binary, with fitted lengths
    sites: Floats  # Its log-likelihood for each pattern

    def __getstate__(self) -> dict[str, object]:
        """Leave out the cached tables, which are large and quick to make."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def patterns(self) -> Patterns:
        return site_patterns(self.alignment, self.model.alphabet)

    @cached_property
    def process(self) -> Process:
        return process_of(self.patterns, self.model)

    @property
    def log_likelihood(self) -> float:
        return float(self.sites @ self.patterns.weights)

    def refitted(self, tree: Tree) -> "Evidence":
        """The same evidence for another tree: the model stays, and the branch lengths are fitted."""
        if splits(tree) == splits(self.tree):
            return replace(self, tree=replace(tree, length=rearranged(self.tree, tree.parent).length))
        engine = engine_for(self.process, with_plausible_lengths(tree))
        fit_lengths(engine, TOLERANCE, MOST_SWEEPS)
        return replace(self, tree=with_lengths_of(engine, tree), sites=engine.sites)


def with_lengths_of(engine: Engine, tree: Tree) -> Tree:
    """`tree` with the lengths of an engine that holds the same unrooted tree."""
    return replace(tree, length=rearranged(tree_of(engine, tree.names), tree.parent).length)


def with_plausible_lengths(tree: Tree) -> Tree:
    """Lengths in years or generations would start the fit where every branch is saturated and nothing slopes."""
    length = np.nan_to_num(tree.length[:-1])
    return Tree.bare(tree.names, tree.parent) if not 1e-5 < length.mean() < 2 or length.max() > LONGEST else tree
