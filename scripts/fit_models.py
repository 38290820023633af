from job import running
from treemend.pipeline.evidence import fit_models
from treemend.pipeline.store import load_all, save_all

with running(globals()) as job:
    save_all(job.output.families, fit_models(load_all(job.input.families), job.params.config["substitution_model"]))
