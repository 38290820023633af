"""Read a family's sample of trees."""

from functools import cache

import numpy as np

from treemend.errors import InputError, naming
from treemend.io.finding.sources import Source
from treemend.io.formats.ale import read_counts
from treemend.io.formats.plain_newick import parse_quickly, shapes_quickly
from treemend.io.formats.tree_files import ALE_HEADER, tree_texts
from treemend.io.schema import Config
from treemend.io.text import is_nexus
from treemend.jobs.family import Family
from treemend.jobs.matching import places_of_genes, tree_of_genes
from treemend.trees.counts import CladeCounts
from treemend.trees.joins import Tally
from treemend.trees.sample import Sample, TreeSample
from treemend.trees.tree import Tree

_CHAIN_BURN_IN = 0.25  # As in MrBayes


def read_sample(family: Family, config: Config) -> Sample:
    """Trees are thinned evenly to `sample_size` or fewer."""
    files = [(source, source.text()) for source in family.sample_files]
    if len(family.genes) > 3 and any(text.startswith(ALE_HEADER) for _, text in files):
        tallies, sizes = zip(*(_counts(family, *file) for file in files), strict=True)
        return CladeCounts(family.genes, list(tallies), sum(sizes))
    texts = [(source, one) for source, text in files for one in _after_burn_in(source, text, config.get("burn_in"))]
    texts = texts[:: -(-len(texts) // config["sample_size"])]

    def matched(source: Source, text: str) -> Tree:
        with naming(source):
            return tree_of_genes(family, parse_quickly(text).tree, "the sample")

    if len(family.genes) < 4:
        return [matched(*one) for one in texts]
    # Nearly all trees spell their genes as the first does.
    with naming(texts[0][0]):
        names = parse_quickly(texts[0][1]).tree.names
        spelling = [names[place] for place in places_of_genes(family, names, "the sample")]
    parents, odd = shapes_quickly([text for _, text in texts], spelling), cache(matched)
    for at in np.flatnonzero(parents[:, 0] < 0).tolist():
        tree = odd(*texts[at])
        parents[at, : tree.size] = tree.parent
    return TreeSample(family.genes, parents)


def _counts(family: Family, source: Source, text: str) -> tuple[Tally, float]:
    with naming(source):
        return read_counts(text, family.genes, lambda names: places_of_genes(family, names, "the sample"))


def _after_burn_in(source: Source, text: str, burn_in: float | None) -> list[str]:
    """A burn-in below 1 is a share of each file's trees. NEXUS files are taken for Markov chains."""
    with naming(source):
        trees = [newick for _, newick in tree_texts(text)]
        if text.startswith(ALE_HEADER):
            return trees
        burn_in = _CHAIN_BURN_IN * is_nexus(text) if burn_in is None else burn_in
        if not (kept := trees[int(burn_in * len(trees) if burn_in < 1 else burn_in) :]):
            raise InputError(f"the burn-in leaves none of its {len(trees)} trees. Lower `burn_in`.")
    return kept
