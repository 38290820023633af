"""The stage that reads a user's families."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from treemend.errors import InputError, listing
from treemend.io.alignment import parse_alignment
from treemend.io.names import NamingRule
from treemend.io.newick import parse_newick
from treemend.io.sources import Source
from treemend.pipeline.dataset import Entry
from treemend.pipeline.records import Family, guarded
from treemend.pipeline.survey import Conventions
from treemend.trees.tree import Tree

Parsed = TypeVar("Parsed")


def read_families(entries: Iterable[Entry], conventions: Conventions) -> Iterator[Family]:
    rule, to_percent = conventions.naming_rule(), 100 / (conventions.support_scale or 100)
    for entry in entries:
        origin = " and ".join(map(str, entry.sources))
        yield guarded(Family(name=entry.name, origin=origin), partial(_read, entry, rule, to_percent))


def _read(entry: Entry, rule: NamingRule, to_percent: float, family: Family) -> Family:
    tree, alignment, true_tree, tags = None, None, None, {}
    if entry.tree:
        parsed = _parse(entry.tree, parse_newick)
        tree, tags = replace(parsed.tree, support=parsed.tree.support * to_percent), parsed.species
    if entry.alignment:
        alignment = _parse(entry.alignment, partial(parse_alignment, known_names=frozenset(tree.names if tree else ())))
    named = tree or alignment
    assert named is not None
    genes, species = named.names, rule.species_of(named.names, tags)
    if tree:
        tree = replace(tree, names=(genes := _told_apart(tree, rule)))
    if alignment:
        _check_same_genes(genes, alignment.names, "the alignment")
        alignment = alignment.with_row_order(genes)
    if entry.true_tree:
        true_tree = _parse(entry.true_tree, parse_newick).tree
        _check_same_genes(genes, true_tree.names, "the true tree")
        true_tree = true_tree.with_leaf_order(genes)
    return replace(family, genes=genes, species=species, tree=tree, alignment=alignment, true_tree=true_tree)


def _parse(source: Source, parser: Callable[[str], Parsed]) -> Parsed:
    text = source.text()
    try:
        return parser(text)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _told_apart(tree: Tree, rule: NamingRule) -> list[str]:
    """Number the leaves that share a species' name. Any other repeated name is a fault."""
    taken = set(tree.names)
    if len(taken) == tree.leaves:
        return tree.names
    counts = Counter(tree.names)
    if repeated := [name for name, count in counts.items() if count > 1 and rule.index.find(name) is None]:
        raise InputError(f"these genes appear twice in the tree: {listing(repeated)}. Give each leaf its own name.")
    names, used = [], Counter[str]()
    for name in tree.names:
        numbered = name
        while counts[name] > 1 and numbered in taken:
            used[name] += 1
            numbered = f"{name}_{used[name]}"
        taken.add(numbered)
        names.append(numbered)
    return names


def _check_same_genes(genes: list[str], others: list[str], other: str) -> None:
    ours, theirs = Counter(genes), Counter(others)
    faults = [
        f"only {place} has {listing(names)}"
        for place, names in (("the tree", ours - theirs), (other, theirs - ours))
        if names
    ]
    if faults:
        raise InputError(f"the tree and {other} differ: {'; '.join(faults)}. Give both the same genes.")
