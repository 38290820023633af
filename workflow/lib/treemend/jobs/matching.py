"""Make a family's files agree on its genes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from treemend.errors import InputError, listing
from treemend.io.formats.alignment import Alignment
from treemend.io.formats.names import NameIndex, made_safe, unmarked
from treemend.jobs.family import Family
from treemend.jobs.repeats import without_copies
from treemend.trees.edit import restricted
from treemend.trees.tree import Tree

_COMPLEMENT = str.maketrans("ACGTURYKMBDHV", "TGCAAYRMKVHDB")


def tree_of_genes(family: Family, tree: Tree, what: str) -> Tree:
    """Another tree of the family, with the family's names and numbers for its leaves."""
    tree = restricted(tree, places_of_genes(family, tree.names, what))
    return Tree(family.genes, tree.parent, tree.length, tree.support)


def alignment_of_genes(family: Family, alignment: Alignment, prefixes: Sequence[str] = ()) -> Alignment:
    """`prefixes` are the genes' species, which OrthoFinder puts before the names in trees alone."""
    alignment = without_copies(alignment)
    places = places_of_genes(family, alignment.names, "the alignment", prefixes)
    return Alignment(family.genes, alignment.letters[places])


def turned_as_named(sequences: Alignment, given_names: list[str]) -> Alignment:
    """Where a tree says that MAFFT turned a sequence round, the unaligned file still has its other strand."""
    given, letters = set(given_names), sequences.letters.copy()
    for row, gene in enumerate(sequences.names):
        if gene.startswith("_R_") and gene[3:] in given and gene not in given and sequences.is_dna:
            letters[row] = list(letters[row, ::-1].tobytes().decode().translate(_COMPLEMENT).encode())
    return replace(sequences, letters=letters)


def places_of_genes(family: Family, names: list[str], what: str, prefixes: Sequence[str] = ()) -> list[int]:
    if names == family.genes:
        return list(range(len(names)))
    index = NameIndex(names)
    found = index.find_all(family.genes)
    if len(found) == len(names) == len(distinct := set(found)) and None not in distinct:
        return cast(list[int], found)
    for plain in (made_safe, _without_marks):
        if None in found:
            again = _found_as(plain, family.genes, names)
            found = [new if old is None else old for old, new in zip(found, again, strict=True)]
    owners = [""] * len(found)  # Genes may share a place if these differ.
    if prefixes and all(place is None for place in found):
        owners = list(prefixes)
        found = [index.find(gene[len(prefix) + 1 :]) for gene, prefix in zip(family.genes, prefixes, strict=True)]
    uses, used, pruned = Counter(claims := list(zip(found, owners, strict=True))), set(found), NameIndex(family.pruned)
    absent = [gene for gene, claim in zip(family.genes, claims, strict=True) if claim[0] is None or uses[claim] > 1]
    extra = [name for place, name in enumerate(names) if place not in used and pruned.find(name) is None]
    sides = (("the tree", absent), (what, extra))
    if faults := [f"only {side} has {listing(odd)}" for side, odd in sides if odd]:
        raise InputError(f"the tree and {what} differ: {'; '.join(faults)}. Give both the same genes.")
    return [place for place in found if place is not None]


def _without_marks(name: str) -> str:
    return made_safe(unmarked(name))


def _found_as(plain: Callable[[str], str], genes: list[str], names: list[str]) -> list[int | None]:
    return NameIndex(list(map(plain, names))).find_all(list(map(plain, genes)))
