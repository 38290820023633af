"""The stage that reads a user's families."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from treemend.errors import InputError, listing, naming
from treemend.errors.limits import LIMITS
from treemend.io.finding.sources import Source
from treemend.io.formats.alignment import ParsedAlignment, read_alignment
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex, NamingRule, rule_from_map
from treemend.io.formats.newick import ParsedTree
from treemend.io.formats.plain_newick import parse_quickly
from treemend.io.schema import Config
from treemend.jobs.census import Seen
from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.jobs.matching import alignment_of_genes, tree_of_genes, turned_as_named
from treemend.jobs.repeats import species_of_copies, told_apart
from treemend.jobs.samples import read_sample
from treemend.jobs.store import save_all
from treemend.native.arrays import Ints
from treemend.plan.dataset import Entry
from treemend.plan.survey import Conventions, first_tree
from treemend.trees.edit import restricted
from treemend.trees.sample import compact, consensus
from treemend.trees.tree import Tree


def run(job: Job) -> Iterator[Family]:
    conventions = Conventions(**job.settings["conventions"])
    rule = conventions.naming_rule(job.one("gene_map"))
    census = []
    for family in read_families(job.all("entries"), rule, conventions.support_scale, job.settings):
        census += [Seen.of(family)] if family.status == "ok" else []
        yield family
    if "census" in job.outputs:
        save_all(job.outputs["census"], census)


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
    rows = _alignment(entry.alignment, parsed, not entry.unaligned) if entry.alignment else None
    rule = replace(_own_rule(entry.gene_map, rule.index), taxa=rule.taxa) if entry.gene_map else rule
    genes, species = _genes(parsed, rows, rule, config["unknown_genes"] == "prune")
    family = _with_genes(family, genes, species, parsed.tree if parsed else None)
    if family.tree and entry.tree:
        family = _with_percentages(family.noting(*parsed.notes) if parsed and parsed.notes else family, scale)
    elif family.tree:
        sample = read_sample(family, config)
        family = replace(family, tree=consensus(sample), sample=compact(sample) if len(family.genes) > 3 else ())
        family = family.noting("the input tree is the consensus of the tree sample")
    if rows:
        prefixes = [rule.index.names[species] for species in family.species]
        alignment = rows.alignment if parsed else replace(rows.alignment, names=genes)
        alignment = alignment_of_genes(family, alignment, prefixes)
        alignment = turned_as_named(alignment, rows.alignment.names) if entry.unaligned else alignment
        family = replace(family, alignment=alignment, unaligned=entry.unaligned, notes=family.notes + rows.notes)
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


def _alignment(source: Source, parsed: ParsedTree | None, aligned: bool) -> ParsedAlignment:
    text = source.text()
    with naming(source):
        return read_alignment(text, parsed.tree.names if parsed else (), aligned)


@lru_cache(maxsize=4)  # A families file may give every family the same large map.
def _own_rule(source: Source, index: NameIndex) -> NamingRule:
    if source.fault:
        raise InputError(source.fault)
    return rule_from_map(index, read_gene_map(source.path, index))


def _genes(
    parsed: ParsedTree | None, rows: ParsedAlignment | None, rule: NamingRule, prune: bool
) -> tuple[list[str], Ints]:
    """Their names and species: those of the tree, if there is one."""
    if parsed:
        names, tags, taxa = parsed.tree.names, parsed.species, parsed.taxa
    else:
        assert rows is not None
        names, tags, taxa = rows.alignment.names, species_of_copies(rows.alignment, rule), {}
    if rows and rows.species:
        tags = {at: rows.species[name] for at, name in enumerate(names) if name in rows.species} | tags
    LIMITS.check("genes", len(names), "the family has {} genes", "Split it")
    species = rule.species_of(names, tags, prune, taxa)
    return told_apart(names, species, rule, "tree" if parsed else "alignment"), species


def _with_genes(family: Family, genes: list[str], species: Ints, tree: Tree | None) -> Family:
    """Genes of species -1 are pruned."""
    if (not tree or genes is tree.names) and species.min() >= 0:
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
