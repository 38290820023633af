from itertools import chain

from job import running
from treemend.pipeline.apply import load_cases
from treemend.pipeline.joint import pooled_rates
from treemend.pipeline.methods import Method
from treemend.pipeline.store import load, save

with running(globals()) as job:
    method, batches = Method(job.params.method), zip(job.input.families, job.input.drafts, strict=True)
    drafts = chain.from_iterable(load_cases(method, families, [outcomes]) for families, outcomes in batches)
    save(job.output.rates, pooled_rates(drafts, method.label, method.setting(load(job.input.species))))
