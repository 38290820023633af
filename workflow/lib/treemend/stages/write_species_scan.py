"""The stage that tabulates which species tree wins where."""

from treemend.jobs.job import Job
from treemend.results.table import write_table
from treemend.stages.choose_species_tree import SEARCH_COLUMNS

SCAN_COLUMNS = ["k", "length", "max_weak_edges", *SEARCH_COLUMNS]


def run(job: Job) -> None:
    write_table(job.outputs["table"], SCAN_COLUMNS, job.all("scan"))
