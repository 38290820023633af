from pathlib import Path

from job import running
from treemend.pipeline.infer import infer_trees
from treemend.pipeline.store import load_all, save_all

with running(globals()) as job:
    config, families = job.params.config, load_all(job.input.families)
    options, model, store = config["inference"], config["substitution_model"], Path(job.params.store)
    save_all(job.output.families, infer_trees(families, options, model, config["seed"], store))
