from job import running
from treemend.pipeline.apply import apply_steps, load_cases
from treemend.pipeline.methods import Method
from treemend.pipeline.store import load, save_all

with running(globals()) as job:
    method = Method(job.params.method)
    cases = load_cases(method, job.input.families, job.input.get("earlier", []))
    setting = method.setting(load(job.input.species))
    save_all(job.output.outcomes, apply_steps(cases, method, job.params.steps, setting, job.params.config["seed"]))
