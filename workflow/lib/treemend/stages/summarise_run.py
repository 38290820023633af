"""The stage that sums the run up."""

from treemend.io.whole import write_whole
from treemend.jobs.job import Job
from treemend.results.folder import Results
from treemend.results.summary import summarise


def run(job: Job) -> None:
    write_whole(job.outputs["summary"], summarise(Results(job.folder), job.settings["hints"]))
