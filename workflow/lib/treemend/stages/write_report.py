"""The stage that puts the run on one page."""

from treemend.jobs.job import Job
from treemend.report.page import write_page
from treemend.results.folder import Results


def run(job: Job) -> None:
    write_page(Results(job.folder), job.all("outcomes"), job.one("species"), job.outputs["page"])
