from pathlib import Path

from job import running
from treemend.jobs.inferences import Inferrer
from treemend.jobs.store import load_all, save_all
from treemend.stages.find_tree_samples import find_samples

with running(globals()) as job:
    bootstraps = Inferrer(job.params.config, Path(job.params.store), job.threads).bootstraps
    save_all(job.output.families, find_samples(load_all(job.input.families), job.params.config, bootstraps))
