from pathlib import Path

from job import running
from treemend.pipeline.store import load, load_all
from treemend.report.tables import write_tables

with running(globals()) as job:
    facts = {"inputs": load(Path(job.input.survey, "conventions.pkl")).describe()} if job.input.survey else {}
    write_tables(load_all(*job.input.outcomes), load(job.input.species), job.params.config, facts, job.output)
