"""The stage that reads the species tree."""

from collections.abc import Iterator
from pathlib import Path

from treemend.io.species_tree import read_species_tree
from treemend.jobs.job import Job
from treemend.trees.species import SpeciesTree


def run(job: Job) -> Iterator[SpeciesTree]:
    yield read_species_tree(Path(job.settings["species_tree"]).expanduser(), job.settings.get("outgroup", ()))
