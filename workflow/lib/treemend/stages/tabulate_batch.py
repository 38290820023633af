"""The stage that writes a batch's rows of the tables, and adds up its families."""

from collections.abc import Iterator
from itertools import groupby

from treemend.errors.disk import writing
from treemend.jobs.job import Job
from treemend.methods.method import Method
from treemend.pooled.highways import fewest_families
from treemend.results.outputs import table_files
from treemend.results.parts import Part
from treemend.results.totals import Totals


def run(job: Job) -> Iterator[Part]:
    species, settings, folder = job.one("species"), job.settings, job.outputs["rows"]
    methods = {method.label: method for method in map(Method, settings["methods"])}
    tables = [*table_files(settings["outputs"]), *["ancestors"] * ("tables" in settings["outputs"])]
    for label, outcomes in groupby(job.all("outcomes"), lambda outcome: outcome.method):
        totals = Totals(label, species, fewest_families(settings.get("highways"), methods[label], species))
        part = Part(folder.relative_to(job.folder) / label, totals)
        with writing(folder):
            part.write(outcomes, job.folder, tables)
        yield part
