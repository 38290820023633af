from pathlib import Path

from job import running
from treemend.jobs.store import load_all
from treemend.studies.panels import Study
from treemend.studies.summary import write_study

with running(globals()) as job:
    study = Study.of(job.params.parts, list(load_all(*job.input.forests)))
    write_study(study, Path(job.output.table), Path(job.output.figures))
