"""The stage that finds each input tree's weak edges."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.sequences.alrt import with_alrt_supports
from treemend.trees.splits import inner_edges, rearranged
from treemend.trees.weak import WeakEdges


def run(job: Job) -> Iterator[Family]:
    for family in job.all("families"):
        yield guarded(family, partial(with_weak_edges, WeakEdges(**job.settings["rule"]), job.settings["seed"]))


def with_weak_edges(rule: WeakEdges, seed: int, family: Family) -> Family:
    """Supports or lengths that the rule needs and the tree lacks come from the alignment."""
    tree, evidence, notes = family.input_tree, family.evidence, family.notes
    if evidence and rule.support is not None and not tree.has_supports and inner_edges(tree).any():
        evidence = replace(evidence, tree=with_alrt_supports(evidence, random_stream(seed, "supports", family.name)))
        tree = replace(tree, support=rearranged(evidence.tree, tree.parent).support)
        notes += ("supports are SH-aLRT values from the alignment",)
    if evidence and not tree.has_lengths:
        tree = replace(tree, length=rearranged(evidence.tree, tree.parent).length)
    return replace(family, tree=tree, evidence=evidence, notes=notes, strong=rule.strong_splits(tree))
