"""An outcome, with what several tables need of it worked out once. Names are ready to be cells."""

from functools import cached_property
from typing import NamedTuple

from treemend.native.arrays import Ints
from treemend.reconcile.contents import contents_of
from treemend.reconcile.orthogroups import Levels, orthogroups
from treemend.reconcile.record import Contents
from treemend.results.gene_nodes import gene_runs, node_names
from treemend.results.number_lines import Words
from treemend.results.records import Outcome
from treemend.results.table import cell, cells, shares
from treemend.trees.species import SpeciesTree


class SpeciesCells:
    def __init__(self, tree: SpeciesTree) -> None:
        self.tree, self.names = tree, [*cells(tree.names), ""]  # With an empty name for -1
        self.words = Words.of(self.names)
        self.levels = Levels.of(tree)


class Nodes(NamedTuple):
    names: list[str]  # With an empty name for -1
    places: list[str]  # Each name, with two genes whose last common ancestor the node is
    supports: list[str]
    order: Ints  # See `gene_runs`
    runs: list[list[int]]


class Subject:
    def __init__(self, outcome: Outcome, species: SpeciesCells) -> None:
        self.outcome, self.species, self.key = outcome, species, f"{cell(outcome.name)}\t{outcome.method}\t"
        history = outcome.reconciliation
        self.contents: Contents | None = contents_of(history, species.tree) if history else None

    @cached_property
    def groups(self) -> Ints:
        assert self.outcome.reconciliation is not None
        return orthogroups(self.outcome.reconciliation, self.species.levels)

    @cached_property
    def nodes(self) -> Nodes:
        tree = self.outcome.tree
        assert tree is not None
        (order, runs), names = gene_runs(tree.parent), [*cells(node_names(tree)), ""]
        genes, spans = [names[gene] for gene in order.tolist()], runs.tolist()
        places = [
            f"{name}\t{genes[start]}\t{genes[stop - 1]}" for name, (start, stop) in zip(names, spans, strict=False)
        ]
        supports = shares((tree.support / 100).tolist()) if tree.has_supports else [""] * tree.size
        return Nodes(names, places, supports, order, spans)
