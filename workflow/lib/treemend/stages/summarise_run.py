"""The stage that sums the run up."""

from treemend.io.whole import write_whole
from treemend.jobs.census import remarks
from treemend.jobs.job import Job
from treemend.results.folder import Results
from treemend.results.summary import summarise


def run(job: Job) -> None:
    lines = remarks(list(job.all("census")), job.settings)
    write_whole(job.outputs["warnings"], "".join(f"{line}\n" for line in lines))
    write_whole(job.outputs["summary"], summarise(Results(job.folder)))
