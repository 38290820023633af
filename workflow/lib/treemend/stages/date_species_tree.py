"""The stage that dates the species tree."""

from collections.abc import Iterator

from treemend.dating.bounds import named_bounds
from treemend.dating.dates import Dates
from treemend.dating.evidence import Sums
from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.jobs.streams import random_stream
from treemend.results.dates import DATE_TABLES, format_nexus
from treemend.results.table import write_table
from treemend.trees.species import SpeciesTree


def run(job: Job) -> Iterator[SpeciesTree]:
    species, settings = job.one("species"), job.settings
    bounds = named_bounds(settings["species_dating"].get("ages", []), species)
    sums = Sums.of(job.all("tallies"), species.tree.size)
    dates = Dates.of(species, sums, bounds, random_stream(settings["seed"], "dates"))
    yield dates.species
    for name, (columns, rows) in DATE_TABLES.items():
        write_table(job.outputs[name], columns, rows(dates))
    write_whole(job.outputs["nexus"], format_nexus(dates))
