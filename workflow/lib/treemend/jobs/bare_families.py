"""Families as the search for a species tree or its root sees them: by trees that owe nothing to any species tree."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from treemend.genomes import size_cut
from treemend.io.schema import Config
from treemend.jobs.family import Family
from treemend.jobs.samples import read_sample
from treemend.jobs.streams import random_stream
from treemend.plan.missing_genes import read_missing_genes
from treemend.reconcile.likelihood.clades import Clades, clades_of
from treemend.species.bare import BareModel
from treemend.trees.edit import resolved_at_random
from treemend.trees.joins import joins_of
from treemend.trees.sample import compact
from treemend.trees.tree import Tree

Extra = TypeVar("Extra")


def binary_tree(family: Family, seed: int) -> Tree:
    """Polytomies are resolved at random, which favours no species tree."""
    return resolved_at_random(family.input_tree, random_stream(seed, "resolve", family.name))


def given_clades(family: Family, settings: Config) -> Clades:
    """Of the user's sample, or else of the family's tree."""
    sample = family.sample or (read_sample(family, settings) if family.sample_files else ())
    if sample and len(family.genes) > 3:
        return clades_of(compact(sample).joins(), family.species)
    return clades_of(joins_of(binary_tree(family, settings["seed"]).parent[None], any_root=True), family.species)


def bare_model(settings: Config, species: list[str], sizes: list[int]) -> BareModel:
    """`sizes` are the families' numbers of genes."""
    read_missing_genes(own := {"missing_genes": settings.get("missing_genes", 0)}, species)
    shares = (
        own["missing_genes"] if isinstance(own["missing_genes"], dict) else dict.fromkeys(species, own["missing_genes"])
    )
    missing = np.array([shares.get(name, 0) for name in species], float)
    return BareModel(settings["model"] != "dl", missing, size_cut(sizes))


def at_even_steps(families: Iterable[tuple[Clades, Extra]], most_joins: int, fewest: int) -> list[tuple[Clades, Extra]]:
    """As many as have `most_joins`, if those are more than `fewest`."""
    kept, joins, step = list[tuple[Clades, Extra]](), 0, 1
    for number, family in enumerate(families):
        if number % step == 0:
            kept.append(family)
            joins += len(family[0].weight)
        if joins > most_joins and len(kept) > fewest:
            kept, step = kept[::2], 2 * step
            joins = sum(len(clades.weight) for clades, _ in kept)
    return kept
