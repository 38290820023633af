from job import running
from treemend.jobs.store import load, load_all, save_all
from treemend.stages.weigh_reconciliations import weigh_reconciliations

with running(globals()) as job:
    model = load(job.input.rates), job.params.config["posterior"], load(job.input.species)
    save_all(job.output.outcomes, weigh_reconciliations(load_all(job.input.outcomes), *model, job.params.gives_support))
