"""The stage that finds what each of a batch's families says of the species tree's dates."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from treemend.dating.tallies import Tally, tally_of
from treemend.errors import InputError
from treemend.jobs.family import Family
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.trees.splits import rearranged
from treemend.trees.tree import Tree


def run(job: Job) -> Iterator[Tally]:
    (model, fit), families = job.one("bare_rates"), job.all("families")
    process = model.process(fit)
    for clades, name in job.all("bare_trees"):
        family = next(one for one in families if one.name == name)
        seed = int(random_stream(job.settings["seed"], "tally", name).integers(2**30))
        with suppress(InputError):  # That family fails in a later stage, which says why.
            if len(family.genes) > 1:
                yield tally_of(process, clades, seed, partial(_with_lengths, family))


def _with_lengths(family: Family, likeliest: Tree) -> Tree:
    if evidence := family.evidence:
        return evidence.refitted(rearranged(evidence.tree, likeliest.parent)).tree
    return family.input_tree
