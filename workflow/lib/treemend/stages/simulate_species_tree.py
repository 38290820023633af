"""The stage that draws a species tree."""

from collections.abc import Iterator

from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.simulate.yule import yule_tree
from treemend.trees.species import SpeciesTree


def run(job: Job) -> Iterator[SpeciesTree]:
    yield yule_tree(job.settings["species"], random_stream(job.settings["seed"], "species tree"))
