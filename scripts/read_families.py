from pathlib import Path

from job import running
from treemend.pipeline.read import read_families
from treemend.pipeline.store import load, load_all, save_all

with running(globals()) as job:
    entries = load_all(Path(job.input.survey, f"{job.wildcards.batch}.pkl"))
    conventions = load(Path(job.input.survey, "conventions.pkl"))
    save_all(job.output.families, read_families(entries, conventions, job.params.config))
