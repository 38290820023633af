"""The stage that reads a user's families."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from treemend.errors import InputError, listing, naming
from treemend.errors.limits import LIMITS
from treemend.io.alignment import Alignment, parse_alignment
from treemend.io.gene_map import read_gene_map
from treemend.io.names import NameIndex, NamingRule, rule_from_map
from treemend.io.newick import ParsedTree
from treemend.io.plain_newick import parse_quickly
from treemend.io.schema import Config
from treemend.io.sources import Source
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.jobs.matching import alignment_of_genes, tree_of_genes
from treemend.jobs.samples import read_sample
from treemend.plan.dataset import Entry
from treemend.plan.survey import Conventions, first_tree
from treemend.trees.edit import restricted
from treemend.trees.sample import compact, consensus
from treemend.trees.tree import Tree


def run(job: Job) -> Iterator[Family]:
    conventions = Conventions(**job.settings["conventions"])
    rule = conventions.naming_rule(job.one("gene_map"))
    return read_families(job.all("entries"), rule, conventions.support_scale, job.settings)


def read_families(entries: Iterable[Entry], rule: NamingRule, scale: int | None, config: Config) -> Iterator[Family]:
    """`scale` is the support that means 100%."""
    for entry in entries:
        origin = " and ".join(map(str, entry.sources))
        known: Config = {"sample_files": entry.samples, "model": entry.model, "fingerprint": config.get("fingerprint")}
        family = Family(name=entry.name, origin=origin, **known)
        family = (
            family.noting(*notes) if (notes := [source.note for source in entry.sources if source.note]) else family
        )
        yield guarded(family, partial(_read, entry, rule, scale or 100, config))


def _read(entry: Entry, rule: NamingRule, scale: int, config: Config, family: Family) -> Family:
    parsed = first_tree(entry, parse_quickly)
    alignment = _alignment(entry.alignment, parsed, not entry.unaligned) if entry.alignment else None
    rule = replace(_own_rule(entry.gene_map, rule.index), taxa=rule.taxa) if entry.gene_map else rule
    family = _with_genes(family, parsed, alignment, rule, config["unknown_genes"] == "prune")
    if family.tree and entry.tree:
        family = _with_percentages(family.noting(*parsed.notes) if parsed and parsed.notes else family, scale)
    elif family.tree:
        sample = read_sample(family, config)
        family = replace(family, tree=consensus(sample), sample=compact(sample) if len(family.genes) > 3 else ())
        family = family.noting("the input tree is the consensus of the tree sample")
    if alignment:
        prefixes = [rule.index.names[species] for species in family.species]
        family = replace(family, alignment=alignment_of_genes(family, alignment, prefixes), unaligned=entry.unaligned)
    if entry.true_tree:
        text = entry.true_tree.text()
        with naming(entry.true_tree):
            family = replace(family, true_tree=tree_of_genes(family, parse_quickly(text).tree, "the true tree"))
    return family


def _with_percentages(family: Family, scale: int) -> Family:
    tree = family.input_tree
    if scale == 100:
        return family
    if scale == 1 and (tree.support > 1).any():
        family, scale = family.noting("its supports run from 0 to 100, unlike those of most trees"), 100
    return replace(family, tree=replace(tree, support=tree.support * (100 / scale)))


def _alignment(source: Source, parsed: ParsedTree | None, aligned: bool) -> Alignment:
    text = source.text()
    with naming(source):
        return parse_alignment(text, parsed.tree.names if parsed else (), aligned)


@lru_cache(maxsize=4)  # A families file may give every family the same large map.
def _own_rule(source: Source, index: NameIndex) -> NamingRule:
    if source.fault:
        raise InputError(source.fault)
    return rule_from_map(index, read_gene_map(source.path, index))


def _with_genes(
    family: Family, parsed: ParsedTree | None, alignment: Alignment | None, rule: NamingRule, prune: bool
) -> Family:
    tree, tags = (parsed.tree, parsed.species) if parsed else (None, {})
    named = tree or alignment
    assert named is not None
    LIMITS.check("genes", len(named.names), "the family has {} genes", "Split it")
    species = rule.species_of(named.names, tags, prune, parsed.taxa if parsed else {})
    genes = _told_apart(tree, rule) if tree else named.names
    if genes is named.names and not prune:
        return replace(family, genes=genes, species=species, tree=tree)
    kept = np.flatnonzero(species >= 0).tolist()
    pruned = [gene for gene, number in zip(genes, species.tolist(), strict=True) if number < 0]
    return replace(
        family,
        genes=[genes[at] for at in kept],
        species=species[kept],
        tree=tree and restricted(replace(tree, names=genes), kept),
        pruned=pruned,
        notes=family.notes + (f"genes without a species were pruned: {listing(pruned)}",) * bool(pruned),
    )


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
