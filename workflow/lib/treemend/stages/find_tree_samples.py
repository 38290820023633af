"""The stage that gives each family a sample of trees: the user's, or else bootstraps."""

from collections.abc import Iterator
from dataclasses import replace

from treemend.jobs.family import Family
from treemend.jobs.guard import guarded
from treemend.jobs.inferences import Inferrer
from treemend.jobs.job import Job
from treemend.jobs.samples import read_sample
from treemend.trees.sample import compact


def run(job: Job) -> Iterator[Family]:
    inferrer = Inferrer(job.settings, job.inferences, job.threads)

    def with_sample(family: Family) -> Family:
        if family.sample or len(family.genes) < 4 or not (family.sample_files or family.alignment):
            return family
        sample = read_sample(family, job.settings) if family.sample_files else inferrer.bootstraps(family)
        return replace(family, sample=compact(sample))

    return (guarded(family, with_sample) for family in job.all("families"))
