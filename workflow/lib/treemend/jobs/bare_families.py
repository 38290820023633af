"""Families by trees that owe nothing to any species tree, for finding that tree, its root or its dates."""

from treemend.errors import InputError
from treemend.io.schema import Config
from treemend.jobs.family import Family
from treemend.jobs.job import Job
from treemend.jobs.samples import read_sample
from treemend.jobs.streams import random_stream
from treemend.jobs.thinning import at_even_steps
from treemend.plan.missing_genes import read_missing_genes
from treemend.pooled import size_cut
from treemend.reconcile.likelihood.kernels.clades import Clades, clades_of
from treemend.reconcile.likelihood.parameters import OF_PART
from treemend.reconcile.setting import missing_shares
from treemend.species.bare import BareModel
from treemend.trees.edit import resolved_at_random
from treemend.trees.joins import joins_of
from treemend.trees.sample import compact
from treemend.trees.tree import Tree


def binary_tree(family: Family, seed: int) -> Tree:
    """Polytomies are resolved at random, which favours no species tree."""
    return resolved_at_random(family.input_tree, random_stream(seed, "resolve", family.name))


def given_clades(family: Family, settings: Config) -> Clades:
    """Of the user's sample, or else of the family's tree."""
    sample = family.sample or (read_sample(family, settings) if family.sample_files else ())
    if sample and len(family.genes) > 3:
        return clades_of(compact(sample).joins(), family.species)
    return clades_of(joins_of(binary_tree(family, settings["seed"]).parent[None], any_root=True), family.species)


def fitted_on(job: Job, key: str, most_joins: int, fewest: int) -> tuple[Tree, BareModel, list[Clades]]:
    """The species tree's shape, its model, and some of the families' bare trees: see `at_even_steps`."""
    given, sizes = job.one("species").tree, [len(clades.species) for clades, _ in job.all("bare_trees")]
    if not sizes:
        raise InputError(f"no family can be used for `{key}`. Run `treemend check` for each one's fault.")
    some = at_even_steps(job.all("bare_trees"), lambda family: family, most_joins, fewest)
    model = bare_model(job.settings, given.names, sizes)
    return Tree.bare(given.names, given.parent), model, [clades for clades, _ in some.values()]


def bare_model(settings: Config, species: list[str], sizes: list[int]) -> BareModel:
    """`sizes` are the families' numbers of genes."""
    read_missing_genes(own := {"missing_genes": settings.get("missing_genes", 0)}, species)
    missing = missing_shares(own["missing_genes"], species)
    has_transfers, wanted = settings["model"] != "dl", settings["transfer_model"]
    parts = frozenset(part for part in OF_PART if has_transfers and (wanted == "auto" or part in wanted))
    return BareModel(has_transfers, missing, size_cut(sizes), parts)
