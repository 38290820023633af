"""The stage that infers missing trees."""

from collections.abc import Iterator

from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.inferences import Inferrer
from treemend.jobs.job import Job


def run(job: Job) -> Iterator[Family]:
    inferrer = Inferrer(job.settings, job.inferences, job.threads)
    for family in job.all("families"):
        yield family if family.tree else guarded(family, inferrer.with_tree)
