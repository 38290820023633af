from pathlib import Path

from job import running
from treemend.jobs.inferences import Inferrer, infer_trees
from treemend.jobs.store import load_all, save_all

with running(globals()) as job:
    inferrer = Inferrer(job.params.config, Path(job.params.store), job.threads)
    save_all(job.output.families, infer_trees(load_all(job.input.families), inferrer))
