"""The stage that reads the species tree."""

from collections.abc import Iterator
from pathlib import Path

from treemend.io.species_tree import read_species_tree
from treemend.jobs.job import Job
from treemend.trees.species import SpeciesTree


def run(job: Job) -> Iterator[SpeciesTree]:
    path = Path(job.settings["species_tree"]).expanduser()
    yield read_species_tree(path, job.settings.get("outgroup", ()), job.settings["any_root"])
