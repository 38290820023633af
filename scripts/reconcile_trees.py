from job import running
from treemend.pipeline.apply import load_cases
from treemend.pipeline.methods import Method
from treemend.pipeline.reconcile import reconcile_trees
from treemend.pipeline.store import load, save_all

with running(globals()) as job:
    method = Method(job.params.method)
    cases, setting = load_cases(method, job.input.families, job.input.earlier), method.setting(load(job.input.species))
    save_all(job.output.outcomes, reconcile_trees(cases, setting, job.params.config["seed"]))
