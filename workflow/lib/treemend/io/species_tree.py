"""Read and write the species tree."""

from collections import Counter
from pathlib import Path

from treemend.errors import InputError, listing
from treemend.io.newick import ParsedTree, format_newick, parse_newick, split_trees
from treemend.io.text import read_text
from treemend.trees.species import SpeciesTree
from treemend.trees.tree import Tree

MAX_SPECIES = 10_000  # Node numbers must fit the 16 bits of the LCA table.


def read_species_tree(path: Path) -> SpeciesTree:
    parsed = read_any_species_tree(path)
    if not parsed.tree.is_binary:
        raise InputError(f"{path}: {_describe_polytomies(parsed.tree)}")
    return SpeciesTree.named(parsed.tree, parsed.labels)


def read_any_species_tree(path: Path) -> ParsedTree:
    """A species tree that may have polytomies."""
    trees = split_trees(read_text(path))
    if len(trees) != 1:
        raise InputError(f"{path}: holds {len(trees)} trees. Give a Newick file with the one species tree.")
    try:
        parsed = parse_newick(trees[0][1])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if repeated := [name for name, count in Counter(parsed.tree.names).items() if count > 1]:
        raise InputError(f"{path}: these species appear twice: {listing(repeated)}. Give each species one tip.")
    if not 2 <= parsed.tree.leaves <= MAX_SPECIES:
        raise InputError(f"{path}: has {parsed.tree.leaves} tips. Give a Newick tree of 2 to {MAX_SPECIES} species.")
    return parsed


def _describe_polytomies(tree: Tree) -> str:
    children = tree.child_lists()

    def clades(node: int) -> str:
        return " | ".join(listing(tree.leaves_below(child), 3) for child in children[node])

    if tree.looks_unrooted:
        return f"the species tree looks unrooted: its root has three clades ({clades(tree.root)}). Root it."
    nodes = [node for node in range(tree.size) if len(children[node]) > 2]
    return f"the species tree has polytomies: {listing(f'({clades(node)})' for node in nodes)}. Resolve them."


def format_species_tree(species: SpeciesTree) -> str:
    return format_newick(species.tree, species.names, digits=15)
