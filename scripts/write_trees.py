from pathlib import Path

from job import running
from treemend.jobs.store import load, load_all
from treemend.results.family_files import write_family_files

with running(globals()) as job:
    folders = Path(job.output.trees), Path(job.output.reconciliations), Path(job.output.annotated)
    write_family_files(load_all(*job.input.outcomes), load(job.input.species), *folders)
