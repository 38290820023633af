"""Read a family's sample of trees."""

from treemend.errors import InputError, naming
from treemend.io.plain_newick import parse_quickly
from treemend.io.schema import Config
from treemend.io.sources import Source
from treemend.io.text import is_nexus
from treemend.io.tree_files import ALE_HEADER, tree_texts
from treemend.jobs.family import Family
from treemend.jobs.matching import tree_of_genes
from treemend.trees.tree import Tree

_CHAIN_BURN_IN = 0.25  # As in MrBayes


def read_sample(family: Family, config: Config) -> list[Tree]:
    """Thinned evenly to `sample_size` trees or fewer."""
    texts = [(source, text) for source in family.sample_files for text in _after_burn_in(source, config.get("burn_in"))]
    texts, trees = texts[:: -(-len(texts) // config["sample_size"])], dict[str, Tree]()
    for source, text in texts:
        if text not in trees:
            with naming(source):
                trees[text] = tree_of_genes(family, parse_quickly(text).tree, "the sample")
    return [trees[text] for _, text in texts]


def _after_burn_in(source: Source, burn_in: float | None) -> list[str]:
    """A burn-in below 1 is a share of each file's trees. NEXUS files are taken for Markov chains."""
    text = source.text()
    with naming(source):
        if text.startswith(ALE_HEADER):
            raise InputError("holds ALE's counts, not a sample of trees. Give the trees that it was made from.")
        trees = [newick for _, newick in tree_texts(text)]
        burn_in = _CHAIN_BURN_IN * is_nexus(text) if burn_in is None else burn_in
        if not (kept := trees[int(burn_in * len(trees) if burn_in < 1 else burn_in) :]):
            raise InputError(f"the burn-in leaves none of its {len(trees)} trees. Lower `burn_in`.")
    return kept
