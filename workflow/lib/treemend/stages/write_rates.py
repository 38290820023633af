"""The stage that tabulates the rates that were fitted on all families."""

from treemend.jobs.job import Job
from treemend.results.rates import RATE_COLUMNS
from treemend.results.table import write_table


def run(job: Job) -> None:
    fitted = [*job.all("rates"), *job.all("posterior_rates")]
    write_table(job.outputs["table"], RATE_COLUMNS, (rates.row() for rates in fitted))
