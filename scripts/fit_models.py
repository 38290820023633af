from job import running
from treemend.jobs.store import load_all, save_all
from treemend.stages.fit_models import fit_models

with running(globals()) as job:
    save_all(job.output.families, fit_models(load_all(job.input.families), job.params.config["substitution_model"]))
