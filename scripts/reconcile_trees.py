from job import running
from treemend.jobs.store import save_all
from treemend.methods.method import Method
from treemend.stages.correct_trees import load_cases, load_setting
from treemend.stages.reconcile_trees import reconcile_trees

with running(globals()) as job:
    method = Method(job.params.method)
    cases = load_cases(method, job.input.families, job.input.earlier)
    setting = load_setting(method, job.input.species, job.input.rates)
    save_all(job.output.outcomes, reconcile_trees(cases, method, setting, job.params.config["seed"]))
