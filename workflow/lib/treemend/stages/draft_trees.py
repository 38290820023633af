"""The stage that runs a method's steps up to where its rates are pooled."""

from collections.abc import Iterator

from treemend.jobs.cases import method_of
from treemend.jobs.job import Job
from treemend.results.records import Outcome
from treemend.stages.correct_trees import apply_steps


def run(job: Job) -> Iterator[Outcome]:
    return apply_steps(job, method_of(job).drafts)
