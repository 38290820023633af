from pathlib import Path

from job import running
from treemend.jobs.store import load_all, save_all
from treemend.stages.align_sequences import align_families

with running(globals()) as job:
    options = job.params.config["aligner"], job.params.timeout, job.threads, Path(job.params.folder)
    save_all(job.output.families, align_families(load_all(job.input.families), *options))
