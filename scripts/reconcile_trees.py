from job import running
from treemend.pipeline.apply import load_cases, load_setting
from treemend.pipeline.methods import Method
from treemend.pipeline.reconcile import reconcile_trees
from treemend.pipeline.store import save_all

with running(globals()) as job:
    method = Method(job.params.method)
    cases = load_cases(method, job.input.families, job.input.earlier)
    setting = load_setting(method, job.input.species, job.input.rates)
    save_all(job.output.outcomes, reconcile_trees(cases, method, setting, job.params.config["seed"]))
