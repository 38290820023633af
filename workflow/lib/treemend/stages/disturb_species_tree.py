"""The stage that puts errors into the species tree."""

from collections.abc import Iterator

from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.simulate.species_errors import with_errors
from treemend.trees.species import SpeciesTree


def run(job: Job) -> Iterator[SpeciesTree]:
    errors, rng = job.settings["species_errors"], random_stream(job.settings["seed"], "species errors")
    yield with_errors(job.one("species"), errors["nnis"], errors["dates"], rng)
