from job import running
from treemend.jobs.store import load, load_all, save
from treemend.stages.weigh_reconciliations import posterior_rates

with running(globals()) as job:
    outcomes, options = load_all(*job.input.outcomes), job.params.config["posterior"]
    save(job.output.rates, posterior_rates(outcomes, job.wildcards.method, options, load(job.input.species)))
