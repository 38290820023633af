from job import running
from treemend.pipeline.simulate import simulate_families
from treemend.pipeline.store import load, save_all

with running(globals()) as job:
    config, numbers = job.params.config, range(*job.params.batches[int(job.wildcards.batch)])
    families = simulate_families(load(job.input.species), config["simulation"], numbers, config["seed"])
    save_all(job.output.families, families)
