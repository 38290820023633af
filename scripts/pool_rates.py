from itertools import chain

from job import running
from treemend.jobs.store import load, save
from treemend.methods.method import Method
from treemend.stages.correct_trees import load_cases
from treemend.stages.pool_rates import pooled_rates

with running(globals()) as job:
    method, batches = Method(job.params.method), zip(job.input.families, job.input.drafts, strict=True)
    drafts = chain.from_iterable(load_cases(method, families, [outcomes]) for families, outcomes in batches)
    save(job.output.rates, pooled_rates(drafts, method.label, method.setting(load(job.input.species))))
