from job import running
from treemend.pipeline.posterior import posterior_rates
from treemend.pipeline.store import load, load_all, save

with running(globals()) as job:
    outcomes, options = load_all(*job.input.outcomes), job.params.config["posterior"]
    save(job.output.rates, posterior_rates(outcomes, job.wildcards.method, options, load(job.input.species)))
