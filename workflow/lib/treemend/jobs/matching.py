"""Make a family's files agree on its genes."""

from collections import Counter
from collections.abc import Sequence
from typing import cast

from treemend.errors import InputError, listing
from treemend.io.alignment import Alignment
from treemend.io.names import NameIndex, made_safe
from treemend.jobs.family import Family
from treemend.trees.edit import restricted
from treemend.trees.tree import Tree


def tree_of_genes(family: Family, tree: Tree, what: str) -> Tree:
    """Another tree of the family, with the family's names and numbers for its leaves."""
    tree = restricted(tree, places_of_genes(family, tree.names, what))
    return Tree(family.genes, tree.parent, tree.length, tree.support)


def alignment_of_genes(family: Family, alignment: Alignment, prefixes: Sequence[str] = ()) -> Alignment:
    """`prefixes` are the genes' species, which OrthoFinder puts before the names in trees alone."""
    return Alignment(
        family.genes, alignment.letters[places_of_genes(family, alignment.names, "the alignment", prefixes)]
    )


def places_of_genes(family: Family, names: list[str], what: str, prefixes: Sequence[str] = ()) -> list[int]:
    if names == family.genes:
        return list(range(len(names)))
    index = NameIndex(names)
    found = index.find_all(family.genes)
    if len(found) == len(names) == len(distinct := set(found)) and None not in distinct:
        return cast(list[int], found)
    if None in found:
        safe = NameIndex(list(map(made_safe, names)))
        found = [safe.find(made_safe(gene)) if at is None else at for gene, at in zip(family.genes, found, strict=True)]
    if prefixes and all(place is None for place in found):
        found = [index.find(gene[len(prefix) + 1 :]) for gene, prefix in zip(family.genes, prefixes, strict=True)]
    uses, pruned = Counter(found), NameIndex(family.pruned)
    absent = [gene for gene, place in zip(family.genes, found, strict=True) if place is None or uses[place] > 1]
    extra = [name for place, name in enumerate(names) if not uses[place] and pruned.find(name) is None]
    sides = (("the tree", absent), (what, extra))
    if faults := [f"only {side} has {listing(odd)}" for side, odd in sides if odd]:
        raise InputError(f"the tree and {what} differ: {'; '.join(faults)}. Give both the same genes.")
    return [place for place in found if place is not None]
