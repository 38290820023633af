from job import running
from treemend.jobs.store import save_all
from treemend.methods.method import Method
from treemend.stages.correct_trees import apply_steps, load_cases, load_setting

with running(globals()) as job:
    method = Method(job.params.method)
    cases = load_cases(method, job.input.families, job.input.get("earlier", []))
    setting = load_setting(method, job.input.species, job.input.get("rates", []))
    save_all(job.output.outcomes, apply_steps(cases, method, job.params.steps, setting, job.params.config["seed"]))
