"""Read and write the species tree."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from treemend.errors import InputError, listing, naming, nearest
from treemend.errors.limits import LIMITS
from treemend.io.finding.file_kinds import check_key
from treemend.io.formats.names import NameIndex
from treemend.io.formats.newick import ParsedTree, parse_newick
from treemend.io.formats.newick_writer import format_newick
from treemend.io.formats.paml import CALIBRATION
from treemend.io.formats.tree_files import tree_texts
from treemend.io.text import read_text
from treemend.trees.edit import balanced_at_root, rooted_above
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import clade_keys, rearranged, split_keys
from treemend.trees.tree import Tree

_TREEBEST = re.compile(r"(.+?)\*?(?:-\*?(\d+)(?:\..*)?)?")
_ANNOTATIONS = re.compile(
    rf"\[.*=.*]|^\w+=.*|^(?:NaN|NA|\?)$"  # ASTRAL
    rf"|(?:^|\s)(?:\s*{CALIBRATION})+$"  # PAML
    r"|^[\d.]+:|(?<=\d)/[\d./]+$"  # A support before GTDB's taxa, or after IQ-TREE's name
)
_HIGHER_RANKS = re.compile(r"^(?:[a-z]__[^;]*;\s*)+(?=[a-z]__)")  # Of GTDB, where several taxa are one clade


def read_species_tree(path: Path, outgroup: Sequence[str] = (), any_root: bool = False) -> SpeciesTree:
    parsed = read_any_species_tree(path, outgroup)
    with naming(path):
        return as_species_tree(with_any_root(parsed) if any_root else parsed)


def read_any_species_tree(path: Path, outgroup: Sequence[str] = ()) -> ParsedTree:
    """A species tree that may have polytomies."""
    check_key(path, "species_tree")
    text = read_text(path)
    with naming(path):
        if len(trees := tree_texts(text, species_tree=True)) != 1:
            raise InputError(
                f"holds {len(trees)} trees. Give a file with the one species tree, and these as `gene_trees`."
            )
        return checked_species(parse_newick(trees[0][1]), outgroup)


def checked_species(parsed: ParsedTree, outgroup: Sequence[str] = ()) -> ParsedTree:
    parsed = _without_stars(parsed) if any("*" in name for name in parsed.tree.names) else parsed
    parsed = replace(parsed, labels=[_HIGHER_RANKS.sub("", _ANNOTATIONS.sub("", one)).strip() for one in parsed.labels])
    if repeated := [name for name, count in Counter(parsed.tree.names).items() if count > 1]:
        raise InputError(f"these species appear twice: {listing(repeated)}. Give each species one tip.")
    if parsed.tree.leaves < 2:
        raise InputError("has one tip. Give a Newick tree of two species or more.")
    LIMITS.check("species", parsed.tree.leaves, "has {} species", "Prune it")
    return rooted_by(parsed, outgroup) if outgroup else parsed


def _without_stars(parsed: ParsedTree) -> ParsedTree:
    """For TreeBeST a star marks a whole genome, and a hyphen starts the taxon number, as in HUMAN*-9606."""
    nodes = [_TREEBEST.fullmatch(name) for name in parsed.tree.names + parsed.labels]
    names, leaves = [found[1] if found else "" for found in nodes], parsed.tree.leaves
    taxa = {leaf: found[2] for leaf, found in enumerate(nodes[:leaves]) if found and found[2]}
    return replace(
        parsed, tree=replace(parsed.tree, names=names[:leaves]), labels=names[leaves:], taxa=parsed.taxa | taxa
    )


def as_species_tree(parsed: ParsedTree) -> SpeciesTree:
    if not parsed.tree.is_binary:
        raise InputError(_describe_polytomies(parsed.tree))
    return SpeciesTree.named(parsed.tree, parsed.labels)


def in_shape(given: ParsedTree, shape: Tree) -> SpeciesTree:
    """What the given tree says of its own edges and nodes is kept."""
    labels = dict(zip(clade_keys(given.tree)[given.tree.leaves :].tolist(), given.labels, strict=True))
    tree = rearranged(given.tree, shape.parent)
    return SpeciesTree.named(tree, [labels.get(key, "") for key in clade_keys(tree)[tree.leaves :].tolist()])


def with_any_root(parsed: ParsedTree) -> ParsedTree:
    tree = parsed.tree
    return rooted_by(parsed, tree.leaves_below(tree.child_lists()[-1][0])) if tree.looks_unrooted else parsed


def rooted_by(parsed: ParsedTree, outgroup: Sequence[str], key: str = "outgroup") -> ParsedTree:
    """Inner nodes keep their labels if they keep their species."""
    tree, index = parsed.tree, NameIndex(parsed.tree.names)
    for name in outgroup:
        if index.find(name) is None:
            raise InputError(f"has no `{key}` species '{name}'. Did you mean '{nearest(name, tree.names)}'?")
    keys = clade_keys(tree)
    wanted = np.bitwise_xor.reduce(keys[np.unique([index.find(name) or 0 for name in outgroup])])
    edges = np.flatnonzero(split_keys(tree)[:-1] == min(wanted, wanted ^ keys[-1]))
    if not len(edges):
        raise InputError(f"no branch parts the `{key}` ({listing(outgroup)}) from the rest. List a whole clade.")
    if len(edges) == 2:  # The root is there already.
        return parsed
    rooted = balanced_at_root(rooted_above(tree, edges[0]))
    labels = dict(zip(keys[tree.leaves :], parsed.labels, strict=True))
    return ParsedTree(rooted, [labels.get(one, "") for one in clade_keys(rooted)[tree.leaves :]], {})


def _describe_polytomies(tree: Tree) -> str:
    children = tree.child_lists()

    def clades(node: int) -> str:
        return " | ".join(listing(tree.leaves_below(child), 3) for child in children[node])

    if tree.looks_unrooted:
        return (
            f"the species tree looks unrooted: its root has three clades ({clades(tree.root)}). "
            "Root it, list the species on one side of the root in `outgroup`, or let `species_rooting: {}` find it."
        )
    nodes = [node for node in range(tree.size) if len(children[node]) > 2]
    return (
        f"the species tree has polytomies: {listing(f'({clades(node)})' for node in nodes)}. "
        "Resolve them, or let `species_search: {by: likelihood}` do it."
    )


def format_species_tree(species: SpeciesTree) -> str:
    return format_newick(species.tree, species.names, digits=15)
